import { formatCount } from '../../common/format.js';
import type { Job } from '../../common/job.js';
import { toJson } from '../../common/json.js';
import type { Monitor, TableCheck } from '../../common/monitor.js';
import { quoteText } from '../../common/sql-text.js';
import { HOUR, SECOND } from '../../common/time.js';
import { notExpired, readExpiredWindows } from '../../store/expired.js';
import { followStore } from '../../store/follow.js';
import { readPosition, savePosition } from '../../store/positions.js';
import { listRelations, logName } from '../../store/relations.js';
import type { Session } from '../../store/session.js';
import type { Store } from '../../store/store.js';
import { type CheckPlan, planCheck } from './plan.js';

const POSITION = 'job:table-checks';
const ROWS_AT_ONCE = 1_000_000;
/** A producer other than Warble may send a few rows that are truly late. More than this share of a round is a loss. */
const LOSS_SHARE = 0.01;

const SCHEMA = `CREATE TABLE IF NOT EXISTS warble.table_checks (
  relation VARCHAR NOT NULL, WINDOWEND BIGINT NOT NULL, expected BIGINT NOT NULL, counted BIGINT NOT NULL)`;

/** A table has been compared with its input's rows up to `offset`. */
interface TablePosition {
  queryId: string | undefined;
  offset: number;
  lostAt: number | null;
}

interface Position {
  version: 1;
  tables: Record<string, TablePosition>;
}

type Totals = Pick<TableCheck, 'expected' | 'counted'>;

interface Options {
  store: Store;
  monitor: Monitor;
  /** Resolves once the store's tables have had every row that its streams hold now. */
  settle(signal: AbortSignal): Promise<void>;
}

/** On a cluster, finds the rows that ksqlDB's tables have not counted. It needs no window to be final. */
export function startTableChecks({ store, monitor, settle }: Options): Job {
  return followStore(store, {
    pauseMs: 30 * SECOND,
    async step(signal) {
      const relations = await store.read(listRelations);
      const saved = (await store.read((session) => readPosition<Position>(session, POSITION)))?.tables ?? {};
      const checks = relations.flatMap((table) => {
        const plan = planCheck(table, relations);
        const known = saved[table.name];
        const position =
          known && known.queryId === table.queryId ? known : { queryId: table.queryId, offset: 0, lostAt: null };
        const end = relations.find((relation) => relation === plan?.source)?.lastOffset ?? 0;
        return plan ? [{ plan, position, end }] : [];
      });
      const due = checks.filter(({ position, end }) => position.offset < end);
      if (due.length > 0) await settle(signal);
      const tables = Object.fromEntries(checks.map(({ plan, position }) => [plan.table.name, position]));
      for (const { plan, position, end } of due) {
        const { name, queryId } = plan.table;
        const offset = Math.min(position.offset + ROWS_AT_ONCE, end);
        const windows = await store.read(async (session) => {
          const isSame = (await listRelations(session)).some((now) => now.name === name && now.queryId === queryId);
          return isSame ? compare(session, plan, position.offset, offset) : undefined;
        });
        if (!windows) return true;
        await store.write(async (transaction) => {
          const lost = await record(transaction, name, windows, position.offset === 0);
          if (lost > 0 && Date.now() - (position.lostAt ?? 0) > HOUR) monitor.log.warn(describeLoss(plan, lost));
          Object.assign(position, { offset }, lost > 0 && { lostAt: Date.now() });
          await savePosition(transaction, POSITION, { version: 1, tables });
        });
      }
      monitor.checks = await store.read(async (session) => {
        const results: TableCheck[] = [];
        for (const { plan, position } of checks.filter(({ position }) => position.offset > 0)) {
          const { name } = plan.table;
          results.push({
            relation: name,
            unit: plan.unit,
            lostAt: position.lostAt,
            ...(await totalsOf(session, name)),
          });
        }
        return results;
      });
      return due.some(({ position, end }) => position.offset < end);
    },
  });
}

const describeLoss = ({ table, source, unit }: CheckPlan, lost: number): string =>
  `${table.name} lacks ${formatCount(lost)} ${unit} that ${source.name} holds. ksqlDB dropped them as late, or never ` +
  'read them. To count them, drop the table and create it again.';

type WindowTotals = Totals & { WINDOWEND: number };

/** The windows in which the source has rows after one offset and up to another. */
async function compare(session: Session, plan: CheckPlan, after: number, through: number): Promise<WindowTotals[]> {
  const { table, source, sizeMs } = plan;
  const [span] = await session.rows<{ from: number | null; to: number }>(
    `SELECT min(ROWTIME) // ${sizeMs} * ${sizeMs} AS "from", (max(ROWTIME) // ${sizeMs} + 1) * ${sizeMs} AS "to"
     FROM ${logName(source.name)} WHERE _offset > ${after} AND _offset <= ${through}`,
  );
  if (!span || span.from === null) return [];
  const kept = notExpired(await readExpiredWindows(session), table.name);
  return session.rows(`FROM (${plan.compare(span.from, span.to, through)}) WHERE ${kept}`);
}

/** Saves the windows' results in place of their earlier ones. Resolves to how much more is missing, if that is a loss. */
async function record(
  transaction: Session,
  name: string,
  windows: readonly WindowTotals[],
  isFirst: boolean,
): Promise<number> {
  const kept = notExpired(await readExpiredWindows(transaction), name);
  const remove = `DELETE FROM warble.table_checks WHERE relation = ${quoteText(name)}`;
  await transaction.run(`${SCHEMA}; ${remove} AND (${isFirst} OR NOT (${kept}))`);
  const before = await totalsOf(transaction, name);
  const given = `(SELECT unnest(from_json($1, '[{"WINDOWEND": "BIGINT", "expected": "BIGINT", "counted": "BIGINT"}]'), recursive := true))`;
  const parameters = [toJson(windows)];
  await transaction.run(`${remove} AND WINDOWEND IN (SELECT WINDOWEND FROM ${given})`, parameters);
  await transaction.run(`INSERT INTO warble.table_checks SELECT ${quoteText(name)}, * FROM ${given}`, parameters);
  const after = await totalsOf(transaction, name);
  const lost = after.expected - after.counted - (before.expected - before.counted);
  return lost > Math.max(after.expected - before.expected, 0) * LOSS_SHARE ? lost : 0;
}

async function totalsOf(session: Session, name: string): Promise<Totals> {
  const [totals] = await session.rows<Totals>(
    `SELECT coalesce(sum(expected), 0) AS expected, coalesce(sum(counted), 0) AS counted
     FROM warble.table_checks WHERE relation = ${quoteText(name)}`,
  );
  return totals ?? { expected: 0, counted: 0 };
}
