import { type Dependent, needWindowedTable } from '../../common/needs.js';
import { MINUTE } from '../../common/time.js';
import { logName } from '../../store/relations.js';
import { type Alert, listRecentAlerts, makeAlert } from './alert.js';
import {
  BASELINE_MINUTES,
  type Detector,
  LEAST_BASELINE_SLOTS,
  LOOK_BACK_MS,
  QUIET_MS,
  rounded,
  SPANS,
  sumMinutes,
} from './detector.js';

/** Sums over scored posts. */
interface Polarities {
  posts: number;
  sum: number;
  squares: number;
}

/** By the end of the minute. */
export type PolarityMinutes = ReadonlyMap<number, Polarities>;

const LEAST_POSTS = 30;
const LEAST_STANDARD_ERRORS = 5;

export const SWING_ALERTS: Dependent = {
  name: 'sentiment alerts',
  needs: [needWindowedTable('PROMPT_SENTIMENT', 'CT', 'POLARITY_THOUSANDTHS', 'SQUARE_THOUSANDTHS')],
};

/** `leastChange` is in mean polarity, which runs from -1 to 1. */
export function swingDetector(leastChange: number): Detector {
  return {
    ...SWING_ALERTS,
    kinds: ['sentiment'],
    volume: { table: 'PROMPT_SENTIMENT', column: 'ct' },
    awaits: [],
    rule: `a change of ${leastChange}`,
    async detect(session, { from, to }) {
      const rows = await session.rows<Polarities & { minute: number }>(
        `SELECT WINDOWEND AS minute, sum(ct) AS posts, sum(polarity_thousandths) / 1000 AS sum,
                sum(square_thousandths) / 1000 AS squares
         FROM ${logName('PROMPT_SENTIMENT')} WHERE WINDOWEND > $1 AND WINDOWEND <= $2 GROUP BY ALL ORDER BY minute`,
        [from - LOOK_BACK_MS, to],
      );
      const minutes = new Map(rows.map((row) => [row.minute, row]));
      const earlier = await listRecentAlerts(session, from, QUIET_MS);
      // Sentiment is one subject, so that its return to the usual is not a second swing.
      let lastAt = earlier.find(({ kind }) => kind === 'sentiment')?.to ?? Number.NEGATIVE_INFINITY;
      return rows.flatMap(({ minute }) => {
        const swing = minute > from && minute - lastAt >= QUIET_MS && judgeSwing(minute, minutes, leastChange);
        if (swing) lastAt = minute;
        return swing || [];
      });
    },
  };
}

/** Whether mean polarity swings in a span that ends at `end`. */
export function judgeSwing(end: number, minutes: PolarityMinutes, leastChange: number): Alert | undefined {
  for (const span of SPANS) {
    const from = end - span * MINUTE;
    const now = summarise(minutes, end, span);
    if (now.posts < LEAST_POSTS) continue;
    const before = summarise(minutes, from, BASELINE_MINUTES);
    const collected = sumMinutes(from, BASELINE_MINUTES, (minute) => Number(minutes.has(minute)));
    if (before.posts < LEAST_POSTS || collected < LEAST_BASELINE_SLOTS) continue;

    const change = now.mean - before.mean;
    // A small sample can be alike by chance, so the wider spread stands for both.
    const error = Math.sqrt(Math.max(now.variance, before.variance, 0) * (1 / now.posts + 1 / before.posts));
    if (Math.abs(change) < Math.max(leastChange, LEAST_STANDARD_ERRORS * error)) continue;
    const subject = change > 0 ? 'positive' : 'negative';
    const [value, baseline] = [rounded(now.mean, 2), rounded(before.mean, 2)];
    const message = `Sentiment turned more ${subject}: mean polarity is ${value} over ${now.posts} posts, from ${baseline}.`;
    return makeAlert({ kind: 'sentiment', subject, from, to: end, value, baseline, message });
  }
  return undefined;
}

function summarise(
  minutes: PolarityMinutes,
  end: number,
  count: number,
): { posts: number; mean: number; variance: number } {
  const total = (field: keyof Polarities): number => sumMinutes(end, count, (minute) => minutes.get(minute)?.[field]);
  const posts = total('posts');
  const mean = total('sum') / posts;
  return { posts, mean, variance: total('squares') / posts - mean ** 2 };
}
