import { utcTicks } from 'd3-time';
import { DAY, MINUTE, type Range } from '../../api/scope.js';
import { fromWallClock, toWallClock } from '../../api/time-zones.js';
import { clock, date } from '../format.js';
import { zone } from '../state/preferences.js';

interface TimeAxis {
  ticks: Date[];
  tickFormat: (tick: Date, index: number) => string;
}

/** A day or less needs no dates, and so only one line of labels. */
export const hasDates = ({ from, to }: Range): boolean => to - from > DAY;

/** About `count` ticks, at round times of the page's zone. A second line gives the day, month or year when it changes. */
export function timeAxis(range: Range, count: number): TimeAxis {
  const { from, to } = range;
  const onClock = (time: number): Date => new Date(toWallClock(time, zone.value));
  const round = utcTicks(onClock(from), onClock(to), count);
  const times = [...new Set(round.map((tick) => fromWallClock(tick.getTime(), zone.value)))];
  const isDaily = round.every((tick) => tick.getTime() % DAY === 0);
  const isMonthly = isDaily && round.length > 1 && round.every((tick) => tick.getUTCDate() === 1);
  const isYearly = isMonthly && round.every((tick) => tick.getUTCMonth() === 0);
  const lines = times.map((time): string[] => {
    const [day = '', month = '', year = ''] = date(time).split(' ');
    if (!hasDates(range)) return [clock(time, to - from < 8 * MINUTE)];
    if (isMonthly) return isYearly ? [year] : [month, year];
    return isDaily ? [day, month] : [clock(time), `${day} ${month}`];
  });
  return {
    ticks: times.map((time) => new Date(time)),
    tickFormat(_, index) {
      const [first = '', second] = lines[index] ?? [];
      return second === undefined || second === lines[index - 1]?.[1] ? first : `${first}\n${second}`;
    },
  };
}
