import { DAY, HOUR, MINUTE, type Range, SECOND } from '../api/scope.js';
import { toWallClock } from '../api/time-zones.js';
import { zone } from './state/preferences.js';

const WHOLE = new Intl.NumberFormat('en', { maximumFractionDigits: 0 });
const SHORT = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 });
const MONTHS = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec'];

export const whole = (value: number): string => WHOLE.format(value);
export const byteSize = (bytes: number): string =>
  Math.abs(bytes) < 2 ** 30 ? `${whole(Math.ceil(bytes / 2 ** 20))} MB` : `${(bytes / 2 ** 30).toFixed(1)} GB`;
export const short = (value: number): string => SHORT.format(value);
export const counted = (count: number, one: string, many = `${one}s`): string =>
  `${whole(count)} ${count === 1 ? one : many}`;

export function signed(value: number): string {
  const digits = Math.abs(value).toFixed(2);
  return `${digits === '0.00' ? '' : value < 0 ? '−' : '+'}${digits}`;
}

/** A mean polarity, with the margin of its 95% confidence interval where that is known. */
export const withMargin = (polarity: number, margin: number | null): string =>
  margin === null ? signed(polarity) : `${signed(polarity)} ${plusOrMinus(margin)}`;
export const plusOrMinus = (margin: number): string => `±${Math.min(Math.max(margin, 0.01), 2).toFixed(2)}`;

/** The ends of that interval. With no margin, the mean could be anything. */
export const intervalOf = ({
  polarity,
  margin,
}: {
  polarity: number | null;
  margin: number | null;
}): [number, number] =>
  polarity === null ? [0, 0] : [Math.max(polarity - (margin ?? 2), -1), Math.min(polarity + (margin ?? 2), 1)];

/** Never rounds some down to none, or most up to all. */
export function percent(part: number, all: number): string {
  const share = all > 0 ? (100 * part) / all : 0;
  if (share > 0 && share < 0.1) return '<0.1%';
  if (share > 99.9 && share < 100) return '>99.9%';
  return `${Number(share.toFixed(share < 10 || (share > 99 && share < 100) ? 1 : 0))}%`;
}

/** "UTC", or such as "New York time". */
export const zoneName = (name = zone.value): string =>
  /^(?!Etc).+\//.test(name) ? `${name.replace(/.*\//, '').replaceAll('_', ' ')} time` : name;

const onClock = (time: number): number => toWallClock(time, zone.value);

export function date(time: number): string {
  const at = new Date(onClock(time));
  return `${at.getUTCDate()} ${MONTHS[at.getUTCMonth()]} ${at.getUTCFullYear()}`;
}

export function clock(time: number, withSeconds = false): string {
  const at = new Date(onClock(time));
  const parts = [at.getUTCHours(), at.getUTCMinutes(), ...(withSeconds ? [at.getUTCSeconds()] : [])];
  return parts.map((part) => String(part).padStart(2, '0')).join(':');
}

export const moment = (time: number): string => `${date(time)}, ${clock(time, true)}`;

export function clockRange({ from, to }: Range): string {
  const seconds = from % MINUTE !== 0 || to % MINUTE !== 0;
  return `${clock(from, seconds)}–${clock(to, seconds)}`;
}

export function dateRange({ from, to }: Range): string {
  const isWholeDays = onClock(from) % DAY === 0 && onClock(to) % DAY === 0;
  if (date(from) === date(to - 1)) return isWholeDays ? date(from) : `${date(from)}, ${clockRange({ from, to })}`;
  if (isWholeDays || to - from > 7 * DAY) return `${date(from)} – ${date(to - 1)}`;
  return `${date(from)}, ${clock(from)} – ${date(to)}, ${clock(to)}`;
}

const UNITS = [
  [365 * DAY, 'year'],
  [DAY, 'day'],
  [HOUR, 'hour'],
  [MINUTE, 'minute'],
  [SECOND, 'second'],
] as const;

export function duration(ms: number): string {
  const [size, unit] = UNITS.find(([size]) => ms >= 2 * size || (ms > 0 && ms % size === 0)) ?? [];
  if (size && unit) return counted(Math.round(ms / size), unit);
  return `${(ms / SECOND).toFixed(1)} seconds`;
}

/** "minute" or "5 minutes", to follow "per" or "last". */
export const lengthName = (ms: number): string => duration(ms).replace(/^1 /, '');

function namer(type: Intl.DisplayNamesType, special: Record<string, string>): (code: string) => string {
  const names = new Intl.DisplayNames('en', { type });
  return (code) => {
    if (Object.hasOwn(special, code)) return special[code] ?? code;
    try {
      return names.of(type === 'region' ? code.toUpperCase() : code) ?? code;
    } catch {
      // Codes come from posts, and may be anything.
      return code;
    }
  };
}

export const countryName = namer('region', { '': 'No country' });
export const languageName = namer('language', { und: 'Undetermined' });
export const capitalised = (word: string): string => word.charAt(0).toUpperCase() + word.slice(1);

/** Some files have only a display name, which is no handle. */
export const asHandle = (author: string): string => (/^[\w.:@-]+$/.test(author) ? `@${author}` : author);

export type Mood = 'very-negative' | 'negative' | 'neutral' | 'positive' | 'very-positive' | 'unscored';

/** The colour of a mean polarity. */
export function moodOf(polarity: number | null): Mood {
  if (polarity === null) return 'unscored';
  if (Math.abs(polarity) < 0.08) return 'neutral';
  const side = polarity < 0 ? 'negative' : 'positive';
  return Math.abs(polarity) < 0.3 ? side : `very-${side}`;
}
