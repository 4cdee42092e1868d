import type { ComponentChildren, JSX } from 'preact';
import type { ResultOf } from '../../api/panels.js';
import { DAY, MINUTE } from '../../api/scope.js';
import { Sparkline } from '../charts/sparkline.js';
import { clock, date, languageName, percent, plusOrMinus, signed, whole } from '../format.js';
import { Link } from '../parts/link.js';
import { Shares } from '../parts/shares.js';
import { useScope } from '../state/address.js';
import { alertTitle, MOST_ALERTS, useAlerts } from '../state/alerts.js';
import { useHasLanguages, useHasReactions, useLacks } from '../state/lacks.js';
import { usePanel, useStatus } from '../state/live.js';
import { REACTION_KINDS } from './reactions.js';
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

/** Every step from the first point on, without the last, which is not yet full. */
function volumes({ points, step }: ResultOf<'activity'>): number[] {
  const start = points[0]?.time ?? 0;
  const values = new Array<number>(((points.at(-1)?.time ?? 0) - start) / step).fill(0);
  for (const { time, posts } of points.slice(0, -1)) values[(time - start) / step] = posts;
  return values;
}

function pace({ total, previous, from, to, postsFrom }: ResultOf<'activity'>, first: number, now: number): string {
  if (postsFrom !== undefined) return `Only those since ${now - postsFrom < DAY ? clock(postsFrom) : date(postsFrom)}`;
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

function CountriesTile(): JSX.Element {
  const countries = usePanel('countries', useScope()).data;
  const located = countries ? countries.tagged + countries.estimated : 0;
  return (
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
  );
}

function ReactionsTile(): JSX.Element {
  const total = usePanel('reactions', useSeriesParameters()).data?.total;
  const counts = REACTION_KINDS.map((kind) => total?.[kind] ?? 0);
  return (
    <Tile
      name="Reactions"
      view="time"
      value={total && whole(counts.reduce((sum, count) => sum + count))}
      aside={<Shares parts={counts.map((count, rank) => [`series-${rank}`, count])} />}
    >
      Likes, retweets, replies and quotes
    </Tile>
  );
}

function LanguagesTile(): JSX.Element {
  const all = usePanel('languages', useScope()).data?.languages;
  const known = all?.filter(({ language }) => language !== 'und');
  const [first] = known ?? [];
  const posts = all?.reduce((sum, row) => sum + row.posts, 0) ?? 0;
  return (
    <Tile name="Languages" view="time" value={known && whole(known.length)}>
      {first && `${percent(first.posts, posts)} in ${languageName(first.language)}`}
    </Tile>
  );
}

export function Headlines(): JSX.Element {
  const { first, now } = useStatus() ?? {};
  const { data: activity, error } = usePanel('activity', useSeriesParameters());
  const sentiment = usePanel('sentiment', useSeriesParameters()).data;
  const [lacksCountries, hasReactions, hasLanguages] = [useLacks('countries'), useHasReactions(), useHasLanguages()];
  const Third =
    (lacksCountries && ((hasReactions && ReactionsTile) || (hasLanguages && LanguagesTile))) || CountriesTile;
  const alerts = useAlerts();

  const { positive = 0, neutral = 0, negative = 0, polarity = null, margin = null } = sentiment?.total ?? {};
  const scored = positive + neutral + negative;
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
        {margin !== null && `${plusOrMinus(margin)} · `}
        {scored > 0
          ? `${percent(negative, scored)} negative, ${percent(positive, scored)} positive`
          : sentiment && 'No scored posts'}
        {scored > 0 && typeof sentiment?.previous === 'number' && ` · was ${signed(sentiment.previous)}`}
      </Tile>
      <Third />
      <Tile
        name="Stories"
        view="alerts"
        value={alerts && `${whole(alerts.length)}${alerts.length === MOST_ALERTS ? '+' : ''}`}
      >
        {alert ? (
          <>
            <bdi>{alertTitle(alert)}</bdi>, {(now ?? 0) - alert.from < DAY ? clock(alert.from) : date(alert.from)}
          </>
        ) : (
          alerts && 'No story or swing'
        )}
      </Tile>
    </div>
  );
}
