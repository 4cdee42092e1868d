import { fromWallClock as fromNamedZone } from '../api/time-zones.js';
import { HOUR, MINUTE } from '../common/time.js';
import { hoursOfZone } from './date-words.js';

/** Milliseconds east of UTC for `+02:00`, `UTC-5` or `CEST`. */
export function fixedOffset(zone: string): number | undefined {
  const [, sign, hours, minutes = 0] = /^(?:utc|gmt)? ?([+-])(\d\d?)(?::?([0-5]\d))?$/i.exec(zone) ?? [];
  if (sign)
    return Number(hours) > 14 ? undefined : Number(`${sign}1`) * (Number(hours) * HOUR + Number(minutes) * MINUTE);
  const named = hoursOfZone(zone.toLowerCase());
  return named === undefined ? undefined : named * HOUR;
}

/** The moment at which the clocks of a named zone, or of a fixed offset, showed `wall`. */
export function fromWallClock(wall: number, zone: string): number {
  const fixed = fixedOffset(zone);
  return fixed === undefined ? fromNamedZone(wall, zone) : wall - fixed;
}
