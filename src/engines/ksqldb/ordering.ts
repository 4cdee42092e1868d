import {
  derivesFrom,
  inputsOf,
  type Query,
  type ServerSchema,
  type Source,
  type Window,
  withAncestors,
} from './catalog.js';

// ksqlDB keeps the order of a partition, but reads the partitions of a topic each at its own pace, and deals the rows
// of a stream with no key out over all of them. In a fast replay a row is then overtaken by one from hours later, which
// closes its window. Most tables are safe from that (see table-input.ts). For the others, posts are sent in slices of
// event time, each too short for any of its posts to close another's window, and the next slice waits until ksqlDB has
// taken this one in.

/** The window of a table in which ksqlDB itself drops late rows. */
export const closingWindowOf = ({ window, declaredWindow }: Source): Window | undefined =>
  declaredWindow ? undefined : window;

const DEPENDS_ON_ORDER = /\b(JOIN\b|(EARLIEST_BY_OFFSET|LATEST_BY_OFFSET|COLLECT_LIST|COLLECT_SET)\s*\()/i;

/** What derives from `topic`, and would be wrong if its records were spread over the partitions. */
export function needingOrder({ sources }: ServerSchema, topic: string): Source[] {
  const withoutText = (sql: string): string => sql.replace(/'[^']*'|--.*|\/\*[\s\S]*?\*\//g, '');
  return sources.filter(
    (source) =>
      derivesFrom(source, topic) &&
      (closingWindowOf(source) || source.writers.some(({ sql }) => DEPENDS_ON_ORDER.test(withoutText(sql)))),
  );
}

/** The tables that rows can reach out of order, and the queries that a slice has to get through. */
export interface Pacing {
  windows: Window[];
  queries: Query[];
}

/** The stream time from which a row of this time would miss one of its windows. */
export function closingTime({ sizeMs, advanceMs, graceMs, session }: Window, time: number): number {
  // From then on, a session that the row should join may have expired.
  if (session) return time + Math.max(graceMs, 1);
  const firstStart = Math.floor((time - sizeMs + advanceMs) / advanceMs) * advanceMs;
  return firstStart + sizeMs + graceMs;
}

/** The end of the last window that holds this time. */
export function lastWindowEnd({ sizeMs, advanceMs }: Window, time: number): number {
  return Math.floor(time / advanceMs) * advanceMs + sizeMs;
}

/** For records that Warble writes to `topic`: to one partition of it or, if `spread`, to all. */
export function pacingOf({ sources, queries }: ServerSchema, topic: string, spread: boolean): Pacing {
  const downstream = sources.filter((source) => derivesFrom(source, topic));
  const unordered = new Set<Source>();
  for (const source of downstream) {
    const inputs = inputsOf(source);
    const scattered = source.partitions !== 1 && (spread || source.topic !== topic);
    if (scattered || inputs.length > 1 || inputs.some((input) => unordered.has(input))) unordered.add(source);
  }
  const atRisk = downstream.filter(
    (source) =>
      closingWindowOf(source) &&
      // A join's own topics deal its rows out again.
      (inputsOf(source).length > 1 || inputsOf(source).some((input) => unordered.has(input))),
  );
  const onTheWay = withAncestors(atRisk);
  return {
    windows: atRisk.flatMap(({ window }) => window ?? []),
    queries: queries.filter(({ output }) => onTheWay.includes(output)),
  };
}

/** Keeps track of the slice that is being sent. */
export class Slice {
  private end = Number.NEGATIVE_INFINITY;
  private newest = Number.NEGATIVE_INFINITY;

  fits(time: number): boolean {
    return time < this.end;
  }

  /** Adds a row. One that does not fit starts the next slice. */
  add(time: number, windows: readonly Window[]): void {
    if (!this.fits(time)) this.end = Number.POSITIVE_INFINITY;
    this.newest = Math.max(this.newest, time);
    for (const window of windows) {
      const closing = closingTime(window, time);
      // A row that is late already gains nothing from a shorter slice.
      if (closing > this.newest) this.end = Math.min(this.end, closing);
    }
  }
}
