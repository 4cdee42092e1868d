import type { ComponentChildren, JSX } from 'preact';
import type { ResultOf } from '../../api/panels.js';
import { DAY, MINUTE } from '../../api/scope.js';
import { Sparkline } from '../charts/sparkline.js';
import { clock, date, percent, signed, whole } from '../format.js';
import { Link } from '../parts/link.js';
import { usePeriod, useScope } from '../state/address.js';
import { usePanel, useStatus } from '../state/live.js';
import { alertTitle, MOST_ALERTS } from './alerts.js';
import { useSeriesParameters } from './series.js';

interface TileProps {
  name: string;
  view: string;
  value?: string;
  aside?: ComponentChildren;
  children?: ComponentChildren;
}

function Tile({ name, view, value = '–', aside, children }: TileProps): JSX.Element {
  return (
    <Link class="tile" to={{ view }}>
      <span class="tile-name">{name}</span>
      <strong>{value}</strong>
      <span>{aside}</span>
      <span class="note">{children}</span>
    </Link>
  );
}

function Shares({ parts }: { parts: [colour: string, count: number][] }): JSX.Element {
  return (
    <span class="stack">
      {parts.map(([colour, count]) => count > 0 && <span key={colour} class={colour} style={{ flexGrow: count }} />)}
    </span>
  );
}

/** Every step from the first point on, without the last, which is not yet full. */
function volumes({ points, step }: ResultOf<'activity'>): number[] {
  const start = points[0]?.time ?? 0;
  const values = new Array<number>(((points.at(-1)?.time ?? 0) - start) / step).fill(0);
  for (const { time, posts } of points.slice(0, -1)) values[(time - start) / step] = posts;
  return values;
}

function pace({ total, previous, from, to }: ResultOf<'activity'>, first: number, now: number): string {
  if (previous) {
    const change = total.posts - previous;
    return `${change < 0 ? 'Down' : 'Up'} ${percent(Math.abs(change), previous)} on the period before`;
  }
  const minutes = (Math.min(to, now) - Math.max(from, first)) / MINUTE;
  if (minutes < 1 || total.posts === 0) return 'In this period';
  const units = [
    ['a minute', 1],
    ['an hour', 60],
    ['a day', 1440],
    ['a year', 525_600],
  ] as const;
  const [unit, length] = units.find(([, size]) => (total.posts / minutes) * size >= 2 && size <= minutes) ?? [];
  return length ? `About ${whole((total.posts / minutes) * length)} ${unit}` : 'In this period';
}

export function Headlines(): JSX.Element {
  const { first, now } = useStatus() ?? {};
  const { data: activity, error } = usePanel('activity', useSeriesParameters());
  const sentiment = usePanel('sentiment', useSeriesParameters()).data;
  const countries = usePanel('countries', useScope()).data;
  const alerts = usePanel('alerts', { ...usePeriod(), limit: MOST_ALERTS }).data?.alerts;

  const { positive = 0, neutral = 0, negative = 0, polarity = null } = sentiment?.total ?? {};
  const scored = positive + neutral + negative;
  const located = countries ? countries.tagged + countries.estimated : 0;
  const [alert] = alerts ?? [];
  return (
    <div class="headlines">
      <Tile
        name="Posts"
        view="time"
        value={activity && whole(activity.total.posts)}
        aside={activity && <Sparkline values={volumes(activity)} />}
      >
        {activity ? pace(activity, first ?? 0, now ?? 0) : error}
      </Tile>
      <Tile
        name="Mean polarity"
        view="time"
        value={polarity === null ? undefined : signed(polarity)}
        aside={
          scored > 0 && (
            <Shares
              parts={[
                ['negative-mark', negative],
                ['neutral-mark', neutral],
                ['positive-mark', positive],
              ]}
            />
          )
        }
      >
        {scored > 0
          ? `${percent(negative, scored)} negative, ${percent(positive, scored)} positive`
          : sentiment && 'No scored posts'}
        {scored > 0 && typeof sentiment?.previous === 'number' && ` · was ${signed(sentiment.previous)}`}
      </Tile>
      <Tile
        name="Countries"
        view="countries"
        value={countries && whole(countries.countries.filter(({ code }) => code).length)}
        aside={
          countries &&
          located > 0 && (
            <Shares
              parts={[
                ['tagged', countries.tagged],
                ['estimated', countries.estimated],
                ['unlocated', countries.posts - located],
              ]}
            />
          )
        }
      >
        {countries && `${percent(located, Math.max(countries.posts, located))} of posts located`}
      </Tile>
      <Tile
        name="Alerts"
        view="alerts"
        value={alerts && `${whole(alerts.length)}${alerts.length === MOST_ALERTS ? '+' : ''}`}
      >
        {alert ? (
          <>
            <bdi>{alertTitle(alert)}</bdi>, {(now ?? 0) - alert.from < DAY ? clock(alert.from) : date(alert.from)}
          </>
        ) : (
          alerts && 'No burst or swing'
        )}
      </Tile>
    </div>
  );
}
