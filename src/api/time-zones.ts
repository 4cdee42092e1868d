// Zones by their IANA names. The page imports this file, so it must stay free of libraries.
// A "wall clock" time is what a zone's clocks show, as the epoch milliseconds at which UTC's show the same.
import { DAY, HOUR, LAST_TIME, MINUTE } from './scope.js';

const formats = new Map<string, Intl.DateTimeFormat>();
let latest = { zone: '', day: Number.NaN, before: 0, after: 0 };

function offsetAt(time: number, zone: string): number {
  if (zone === 'UTC') return 0;
  const format = formats.get(zone) ?? new Intl.DateTimeFormat('en', { timeZone: zone, timeZoneName: 'longOffset' });
  formats.set(zone, format);
  const [, sign, hours, minutes] = /GMT([+-])(\d\d):(\d\d)/.exec(format.format(Math.min(time, LAST_TIME))) ?? [];
  return sign ? Number(`${sign}1`) * (Number(hours) * HOUR + Number(minutes) * MINUTE) : 0;
}

export function isZone(name: string): boolean {
  try {
    return Boolean(new Intl.DateTimeFormat('en', { timeZone: name }));
  } catch {
    return false;
  }
}

export const toWallClock = (time: number, zone: string): number => Math.min(time + offsetAt(time, zone), LAST_TIME);

/** The moment at which a zone's clocks showed `wall`. Throws a `RangeError` for a zone that does not exist. */
export function fromWallClock(wall: number, zone: string): number {
  const day = Math.floor(wall / DAY) * DAY;
  if (latest.zone !== zone || latest.day !== day) {
    latest = { zone, day, before: offsetAt(day - DAY, zone), after: offsetAt(day + 2 * DAY, zone) };
  }
  const { before, after } = latest;
  // An hour that happens twice is read as its first time.
  return before === after || offsetAt(wall - before, zone) === before ? wall - before : wall - after;
}
