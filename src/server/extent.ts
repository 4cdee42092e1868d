import { DAY, HOUR } from '../common/time.js';
import { SYNTHETIC_NETWORK } from '../post/post.js';
import { logName, type Relation, type RelationProgress } from '../store/relations.js';
import type { Session } from '../store/session.js';

/** Some posts, and the times of the first and the last of them. */
export interface PostExtent {
  posts: number;
  first: number;
  last: number;
}

/** When the stored posts were written. */
export interface Extent {
  all: PostExtent;
  /** The same without the few posts that are dated far from the rest. */
  main: PostExtent;
  synthetic: number;
  /** Posts in the last hour of `main`. */
  lastHour: number;
}

type Day = PostExtent & { day: number; synthetic: number };

const DRIFT_SHARE = 0.005;
const OUTLIER_SHARE = 0.01;
const OUTLIER_GAP = 30 * DAY;

const join = (spans: readonly PostExtent[]): PostExtent => ({
  posts: spans.reduce((sum, { posts }) => sum + posts, 0),
  first: spans[0]?.first ?? 0,
  last: spans.at(-1)?.last ?? 0,
});

/**
 * Leaves out a few posts at either end, when the time from them to the rest is longer than all the rest lasts.
 * `days` are in order. Nothing up to `trustedUntil` is cut from the end, as live posts may follow a long pause.
 */
export function withoutOutliers(days: readonly PostExtent[], trustedUntil: number): PostExtent {
  const allowance = Math.max(1, join(days).posts * OUTLIER_SHARE);
  const spare = (ordered: readonly PostExtent[]): number => {
    let posts = 0;
    return Math.max(
      ordered.findIndex((day) => {
        posts += day.posts;
        return posts > allowance;
      }),
      0,
    );
  };
  let start = spare(days);
  let end = days.length - spare(days.toReversed());
  if (start >= end) return join(days);
  const isNear = (earlier: PostExtent | undefined, later: PostExtent | undefined): boolean => {
    const length = (days[end - 1]?.last ?? 0) - (days[start]?.first ?? 0);
    return earlier !== undefined && later !== undefined && later.first - earlier.last <= Math.max(length, OUTLIER_GAP);
  };
  for (;;) {
    if (isNear(days[start - 1], days[start])) start -= 1;
    else if (isNear(days[end - 1], days[end]) || (days[end]?.first ?? Number.NaN) <= trustedUntil) end += 1;
    else return join(days.slice(start, end));
  }
}

async function countWhere(session: Session, { name }: Relation, condition: string): Promise<number> {
  const [row] = await session.rows<{ posts: number }>(
    `SELECT count(*) AS posts FROM ${logName(name)} WHERE ${condition}`,
  );
  return row?.posts ?? 0;
}

/** Counts posts by day. Each update reads only the rows that are new, so its cost does not grow with the store. */
export class ExtentTracker {
  private days = new Map<number, Day>();
  private offset = -1;
  private latest: { lastOffset: number; stored: number; extent: Extent | undefined } | undefined;

  async update(session: Session, raw: Relation & RelationProgress, trustedUntil: number): Promise<Extent | undefined> {
    const { lastOffset } = raw;
    const stored = await countWhere(session, raw, 'true');
    // Half of all writes are scores, which leave the posts as they were.
    if (this.latest?.lastOffset !== lastOffset || this.latest.stored !== stored) {
      this.latest = { lastOffset, stored, extent: await this.measure(session, raw, stored, trustedUntil) };
    }
    return this.latest.extent;
  }

  private async measure(
    session: Session,
    raw: Relation,
    stored: number,
    trustedUntil: number,
  ): Promise<Extent | undefined> {
    const table = logName(raw.name);
    const hasNetwork = raw.columns.some(({ name, type }) => name === 'NETWORK' && type === 'VARCHAR');
    const addNewRows = async (): Promise<Day[]> => {
      const rows = await session.rows<Day & { offset: number }>(
        `SELECT ROWTIME // ${DAY} AS day, count(*) AS posts, min(ROWTIME) AS first, max(ROWTIME) AS last,
                count(*) FILTER (${hasNetwork ? `NETWORK = '${SYNTHETIC_NETWORK}'` : 'false'}) AS synthetic,
                max(_offset) AS offset
         FROM ${table} WHERE _offset > ${this.offset} GROUP BY day`,
      );
      for (const row of rows) this.add(row);
      return [...this.days.values()].sort((a, b) => a.day - b.day);
    };

    let days = await addNewRows();
    // Deletions take a few rows away all the time. Retention and rebuilds take enough to change the picture.
    if (Math.abs(join(days).posts - stored) > stored * DRIFT_SHARE) {
      this.days = new Map();
      this.offset = -1;
      days = await addNewRows();
    }
    if (days.length === 0) return undefined;
    const main = withoutOutliers(days, trustedUntil);
    const deleted = join(days).posts - stored;
    const synthetic = days.reduce((sum, day) => sum + day.synthetic, 0);
    return {
      all: { ...join(days), posts: stored },
      main: { ...main, posts: main.posts - deleted },
      synthetic: Math.min(synthetic, stored),
      lastHour: await countWhere(session, raw, `ROWTIME BETWEEN ${main.last - HOUR} AND ${main.last}`),
    };
  }

  private add({ offset, day, ...row }: Day & { offset: number }): void {
    const known = this.days.get(day) ?? { ...row, posts: 0, synthetic: 0 };
    this.offset = Math.max(this.offset, offset);
    this.days.set(day, {
      day,
      posts: known.posts + row.posts,
      synthetic: known.synthetic + row.synthetic,
      first: Math.min(known.first, Number(row.first)),
      last: Math.max(known.last, Number(row.last)),
    });
  }
}

/** The same from the table ENGAGEMENT, for a store that has only the newest posts. */
export async function extentOfCounts(
  session: Session,
  { name, streamTime }: Relation & RelationProgress,
  trustedUntil: number,
): Promise<Extent | undefined> {
  const days = await session.rows<Day>(
    `SELECT WINDOWSTART // ${DAY} AS day, sum(POSTS) AS posts, min(WINDOWSTART) AS first,
            least(max(WINDOWEND) - 1, ${streamTime}) AS last,
            coalesce(sum(POSTS) FILTER (NETWORK = '${SYNTHETIC_NETWORK}'), 0) AS synthetic
     FROM ${logName(name)} GROUP BY day ORDER BY day`,
  );
  if (days.length === 0) return undefined;
  const main = withoutOutliers(days, trustedUntil);
  const [{ lastHour = 0 } = {}] = await session.rows<{ lastHour: number }>(
    `SELECT coalesce(sum(POSTS), 0) AS lastHour FROM ${logName(name)} WHERE WINDOWSTART BETWEEN ${main.last - HOUR} AND ${main.last}`,
  );
  return { all: join(days), main, synthetic: days.reduce((sum, day) => sum + day.synthetic, 0), lastHour };
}
