// Compares a windowed table with what its own query makes of the stream rows that the store holds. The result is what
// the table has of those rows, and says nothing of any more that it has: of deleted posts, or of rows not yet copied.

import type { TableCheck } from '../../common/monitor.js';
import { quoteName } from '../../common/sql-text.js';
import { parseWriter, planInput, planTable } from '../../query/plans.js';
import type { Select } from '../../sql/syntax/ast.js';
import { logName, type Relation } from '../../store/relations.js';

/** The store changes these after ksqlDB has counted a post: the first on an edit or a late name, the rest all the time. */
const REWRITTEN = /"name":"(\w*TEXT|\w*NAME|\w*VERIFIED|FOLLOW\w*COUNT|FRIENDS?_?COUNT)"/;
const RECOUNTED = /"name":"(FAVORITE|RETWEET|REPLY|QUOTE)COUNT"/;

export interface CheckPlan {
  table: Relation;
  source: Relation;
  unit: TableCheck['unit'];
  /** The length of the windows that are compared, which lie end to end. */
  sizeMs: number;
  /** SQL for `WINDOWEND`, `expected` and `counted`, from the source's rows up to an offset, between two windows' bounds. */
  compare(from: number, to: number, lastOffset: number): string;
}

/** Undefined unless the table aggregates one stream, in a way that fewer rows can only make smaller. */
export function planCheck(table: Relation, all: readonly Relation[]): CheckPlan | undefined {
  const { window, sources, columns } = table;
  const source = all.find(({ name }) => name === sources[0]);
  if (!window || window.sizeMs % window.advanceMs !== 0 || sources.length !== 1 || source?.kind !== 'stream')
    return undefined;
  const [select, plan] = [parseWriter(table), planTable(table, source)];
  const deciding = JSON.stringify([select?.where, select?.groupBy]);
  if (!select || !plan || select.having || RECOUNTED.test(deciding)) return undefined;

  const count = countColumnOf(select);
  const countIn = (rows: string): string =>
    count ? `${rows}.${quoteName(count)}` : `(${rows}.WINDOWEND IS NOT NULL)::INT`;
  const sameGroup = ['WINDOWEND', ...columns.filter(({ key }) => key).map(({ name }) => quoteName(name))]
    .map((name) => `held.${name} IS NOT DISTINCT FROM stored.${name}`)
    .join(' AND ');
  const unchanged = REWRITTEN.test(deciding)
    ? "NOT EXISTS (FROM warble.corrections c WHERE c.kind IN ('edit', 'name') AND c.subject = r._post)"
    : 'true';
  const { sizeMs, graceMs } = window;
  // A row that was late when it was sent is rightly not counted.
  const inTime = `(_clock IS NULL OR _clock < (ROWTIME // ${sizeMs} + 1) * ${sizeMs} + ${graceMs})`;
  return {
    table,
    source,
    unit: count ? 'rows' : 'groups',
    sizeMs,
    compare(from, to, lastOffset) {
      const rows = `(FROM ${logName(source.name)} r
        WHERE ROWTIME >= ${from} AND ROWTIME < ${to} AND _offset <= ${lastOffset} AND ${inTime} AND ${unchanged})`;
      const held = plan.view(`(${plan.partials(planInput(source, rows), { lastOffset: 0, clock: undefined })})`);
      const chosen = `WINDOWSTART >= ${from} AND WINDOWSTART < ${to} AND WINDOWSTART % ${sizeMs} = 0`;
      return `
        SELECT held.WINDOWEND, sum(${countIn('held')})::BIGINT AS expected,
          sum(least(${countIn('held')}, coalesce(${countIn('stored')}, 0)))::BIGINT AS counted
        FROM (FROM (${held}) WHERE ${chosen}) held
        LEFT JOIN (FROM ${logName(table.name)} WHERE ${chosen}) stored ON ${sameGroup} GROUP BY ALL`;
    },
  };
}

function countColumnOf({ items }: Select): string | undefined {
  const names = items.flatMap((item) => {
    if (item.kind !== 'expression' || item.expression.kind !== 'call') return [];
    return item.expression.name === 'COUNT' && item.expression.args.length === 0 ? (item.alias ?? []) : [];
  });
  return names[0];
}
