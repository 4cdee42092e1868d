import { DAY, HOUR, MINUTE } from '../common/time.js';
import { hoursOfZone } from './date-words.js';

/** Milliseconds east of UTC for `+02:00`, `UTC-5` or `CEST`. */
export function fixedOffset(zone: string): number | undefined {
  const [, sign, hours, minutes = 0] = /^(?:utc|gmt)? ?([+-])(\d\d?)(?::?([0-5]\d))?$/i.exec(zone) ?? [];
  if (sign)
    return Number(hours) > 14 ? undefined : Number(`${sign}1`) * (Number(hours) * HOUR + Number(minutes) * MINUTE);
  const named = hoursOfZone(zone.toLowerCase());
  return named === undefined ? undefined : named * HOUR;
}

const formats = new Map<string, Intl.DateTimeFormat>();
let latest = { zone: '', day: Number.NaN, before: 0, after: 0 };

function offsetAt(time: number, zone: string): number {
  const format = formats.get(zone) ?? new Intl.DateTimeFormat('en', { timeZone: zone, timeZoneName: 'longOffset' });
  formats.set(zone, format);
  return fixedOffset(/GMT([+-]\d\d:\d\d)?/.exec(format.format(time))?.[0] ?? '') ?? 0;
}

/** The moment at which a zone's clocks showed `wall`. Throws a `RangeError` for a zone that does not exist. */
export function fromWallClock(wall: number, zone: string): number {
  const fixed = fixedOffset(zone);
  if (fixed !== undefined) return wall - fixed;
  const day = Math.floor(wall / DAY) * DAY;
  if (latest.zone !== zone || latest.day !== day) {
    latest = { zone, day, before: offsetAt(day - DAY, zone), after: offsetAt(day + 2 * DAY, zone) };
  }
  const { before, after } = latest;
  // An hour that happens twice is read as its first time.
  return before === after || offsetAt(wall - before, zone) === before ? wall - before : wall - after;
}
