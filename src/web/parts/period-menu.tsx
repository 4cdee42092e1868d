import type { JSX } from 'preact';
import type { ResultOf } from '../../api/panels.js';
import { MINUTE, type Range, RECENT_PERIODS } from '../../api/scope.js';
import { fromWallClock, toWallClock } from '../../api/time-zones.js';
import { counted, dateRange, duration, lengthName, zoneName } from '../format.js';
import { type Change, fixedPeriod, go, namedPeriod, usePeriod } from '../state/address.js';
import { usePanel, useStatus } from '../state/live.js';
import { OWN_ZONE, usesOwnZone, zone } from '../state/preferences.js';
import { Menu, Switch, submitting } from './controls.js';
import { Icon } from './icon.js';
import { Link } from './link.js';

function nameOf({ kind, length, from, to }: ResultOf<'period'>): string {
  if (kind === 'fixed') return duration(to - from);
  return length === null ? 'All time' : `Last ${lengthName(length)}`;
}

function RangeForm({ range, onPick }: { range: Range; onPick: (change: Change) => void }): JSX.Element {
  const toField = (time: number): string => new Date(toWallClock(time, zone.value)).toISOString().slice(0, 19);
  const pick = submitting((field, form) => {
    const read = (name: string): number => fromWallClock(Date.parse(`${field(name)}Z`), zone.value);
    const [from, to] = [read('from'), read('to')];
    if (from < to) return onPick(fixedPeriod({ from, to }));
    const end = form.elements.namedItem('to') as HTMLInputElement;
    end.setCustomValidity('The end must be after the start.');
    end.reportValidity();
    form.addEventListener('input', () => end.setCustomValidity(''), { once: true });
  });
  return (
    <form class="menu-form" onSubmit={pick}>
      {(['from', 'to'] as const).map((name) => (
        <label key={name} class="field">
          <span>
            {name === 'from' ? 'From' : 'To'} ({zoneName()})
          </span>
          <input
            name={name}
            type="datetime-local"
            step={1}
            min="1970-01-01T00:00"
            required
            defaultValue={toField(range[name])}
          />
        </label>
      ))}
      <button type="submit" class="button primary">
        Show this period
      </button>
    </form>
  );
}

/** The period from its first post to its last, so that thirteen minutes of posts are not called an hour. */
export function useShownPeriod(): Range | undefined {
  const asked = usePeriod();
  const { data: period } = usePanel('period', asked);
  const { first = null, now = null } = useStatus() ?? {};
  if (!period || period.kind === 'fixed' || first === null || now === null || asked.period === 'everything')
    return period;
  const from = Math.max(period.from, Math.floor(first / MINUTE) * MINUTE);
  return { from, to: Math.min(period.to, Math.ceil((now + 1) / MINUTE) * MINUTE) };
}

/** Chooses the period, and says in words which posts it holds. */
export function PeriodMenu(): JSX.Element {
  const asked = usePeriod();
  const { data: period } = usePanel('period', asked);
  const { now = null } = useStatus() ?? {};
  const shown = useShownPeriod();
  const name = period ? nameOf(period) : 'Period';

  const choices = [
    ...Object.entries(RECENT_PERIODS).map(([key, length]) => [key, `Last ${lengthName(length)}`]),
    ['all', 'All time'],
  ];
  return (
    <div class="period">
      <Menu
        label={`Period: ${name}`}
        button={
          <>
            <Icon name="calendar" />
            {name}
            <Icon name="down" />
          </>
        }
      >
        {(close) => {
          const pick = (change: Change): void => {
            go(change);
            close();
          };
          return (
            <>
              {choices.map(([key, label]) => (
                <button
                  key={key}
                  type="button"
                  class="menu-item"
                  aria-current={label === name}
                  onClick={() => pick(namedPeriod(key))}
                >
                  {label}
                </button>
              ))}
              {shown && <RangeForm range={shown} onPick={pick} />}
              {OWN_ZONE !== 'UTC' && (
                <Switch
                  label="Time zone"
                  value={zone.value}
                  choices={[
                    ['UTC', 'UTC'],
                    [OWN_ZONE, zoneName(OWN_ZONE)],
                  ]}
                  onChange={(choice) => usesOwnZone.set(choice === OWN_ZONE)}
                />
              )}
            </>
          );
        }}
      </Menu>
      {period && shown && now !== null && (
        <p class="note">
          {dateRange(shown)} {zoneName()}
          {period.kind === 'all' && asked.period === undefined && (
            <span class="roomy">, as the last hour holds few posts</span>
          )}
          {period.outliers > 0 && (
            <>
              {' · '}
              <Link to={namedPeriod('everything')}>{counted(period.outliers, 'post')} dated far from the rest</Link>{' '}
              left out
            </>
          )}
        </p>
      )}
      {(asked.from ?? asked.to) !== undefined && (
        <Link class="reset" to={namedPeriod()}>
          Reset period
        </Link>
      )}
    </div>
  );
}
