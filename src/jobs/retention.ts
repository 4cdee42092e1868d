import type { Job } from '../common/job.js';
import type { Monitor } from '../common/monitor.js';
import { durationSetting } from '../common/setting.js';
import { quoteName } from '../common/sql-text.js';
import { MINUTE, SECOND } from '../common/time.js';
import { load } from '../engines/embedded/saved.js';
import { RAW_TOPIC, topicToScore } from '../post/topics.js';
import { notExpired, readExpiredWindows, saveExpiredWindows } from '../store/expired.js';
import { followStore } from '../store/follow.js';
import { readPosition } from '../store/positions.js';
import { reactionsBefore } from '../store/reactions.js';
import {
  changesName,
  listRelations,
  logName,
  type Relation,
  type RelationProgress,
  stateName,
} from '../store/relations.js';
import type { Session } from '../store/session.js';
import { findRelation, listSinkPositions, undelivered } from '../store/sink-positions.js';
import type { Store } from '../store/store.js';

export const RETAIN = durationSetting(
  'retain',
  'Remove from the store what is this much older than its newest post (default: keep all)',
  undefined,
);

export interface RetentionContext {
  store: Store;
  monitor: Monitor;
  retainMs: number;
  /** Lets the jobs that read the store catch up, so that they see each row before it goes. */
  beforeRemoving?: () => Promise<void>;
}

type Stored = Relation & RelationProgress;

/** Rows to remove. */
interface Removal {
  table: string;
  where: string;
  /** The windowed table whose state this is. */
  windowsOf?: string;
}

interface Plan {
  removals: Removal[];
  /** The sinks and jobs for which old rows are kept. */
  holders: string[];
}

/** Bounds the store. Its clock is the newest post's time, so that an archive is not removed as soon as it is read. */
export function startRetention({ store, monitor, retainMs, beforeRemoving }: RetentionContext): Job {
  const report = monitor.track('job', 'retention');
  /** The parts of this run, and the missing sinks that the user has been told about. */
  const known = new Set<string>();
  return followStore(store, {
    pauseMs: Math.min(Math.max(retainMs / 10, SECOND), MINUTE),
    async step() {
      const { removals, holders } = await store.read((session) => planRemovals(session, retainMs));
      report({
        state: 'running',
        detail: holders.length > 0 ? `Keeping old rows for ${holders.join(', ')}.` : undefined,
      });
      for (const { kind, name } of monitor.parts) known.add(`the ${kind} ${name}`);
      for (const holder of holders.filter((name) => name.startsWith('the sink') && !known.has(name))) {
        known.add(holder);
        monitor.log.warn(`--retain keeps old rows for ${holder}. If it is gone for good, add --forget-sinks.`);
      }
      if (removals.length === 0) return false;
      const seenByJobs = await store.read(listRelations);
      await beforeRemoving?.();
      await store.write(async (transaction) => {
        // Rows may have come meanwhile, so only a plan made inside the transaction can be trusted.
        await remove(transaction, (await planRemovals(transaction, retainMs, seenByJobs)).removals);
      });
      return false;
    },
  });
}

/** `seenByJobs` tells how far the other jobs have got, where that is not to the end. */
async function planRemovals(session: Session, retainMs: number, seenByJobs?: readonly Stored[]): Promise<Plan> {
  const relations = await listRelations(session);
  const newest = await newestPostTime(session, relations);
  if (newest === null) return { removals: [], holders: [] };
  // One post with a date in the future must not empty the store.
  const cutoff = Math.min(newest, Date.now()) - retainMs;
  const needs = await listNeeds(session, relations);
  for (const before of seenByJobs ?? []) {
    const relation = relations.find(({ name }) => name === before.name);
    const open = before.kind === 'table' && before.window ? ` OR WINDOWEND > ${before.closedThrough ?? 0}` : '';
    if (relation) needs.push({ holder: 'the jobs', relation, where: `(_offset > ${before.lastOffset}${open})` });
  }

  const holders = new Set<string>();
  const expired = await readExpiredWindows(session);
  /** The time before which nobody needs the rows of these relations. */
  async function freeBefore(some: readonly Stored[], limit: number): Promise<number> {
    let free = limit;
    for (const { holder, relation, where } of needs.filter((need) => some.includes(need.relation))) {
      const [table, time, whole] =
        relation.kind === 'stream'
          ? [logName(relation.name), 'ROWTIME', 'true']
          : [stateName(relation.name), 'WINDOWEND', notExpired(expired, relation.name)];
      const [row] = await session.rows<{ time: number | null }>(
        `SELECT min(${time}) AS time FROM ${table} WHERE ${where} AND ${whole} AND ${time} < ${limit}`,
      );
      if (!row || row.time === null) continue;
      holders.add(holder);
      free = Math.min(free, row.time);
    }
    return free;
  }

  // Streams share one limit, as a deletion finds a derived row only while its raw post is there.
  const streams = relations.filter(({ kind }) => kind === 'stream');
  const streamsBefore = await freeBefore(streams, cutoff);
  const streamRows = [
    ...streams.map(({ name }) => logName(name)),
    ...relations.flatMap(({ joinRows }) => joinRows ?? []),
  ];
  const candidates: Removal[] = streamRows.map((table) => ({ table, where: `ROWTIME < ${streamsBefore}` }));
  let longestOpen = 0;
  for (const table of relations) {
    if (table.kind !== 'table' || !table.window) continue;
    longestOpen = Math.max(longestOpen, table.window.sizeMs + table.window.graceMs);
    if (table.closedThrough === null) continue;
    const before = await freeBefore([table], Math.min(cutoff, table.closedThrough) + 1);
    candidates.push({ table: stateName(table.name), where: `WINDOWEND < ${before}`, windowsOf: table.name });
  }
  candidates.push(...(await supersededChanges(session, relations, streamsBefore)));
  // A post is known as a duplicate for as long as one of its windows could count it again.
  candidates.push({ table: 'warble.reactions', where: await reactionsBefore(session, streamsBefore - longestOpen) });
  for (const table of ['warble.seen', 'warble.aliases'])
    candidates.push({ table, where: `time < ${streamsBefore - longestOpen}` });
  candidates.push(...(await bookkeeping(session, relations, { cutoff, streamsBefore, retainMs })));

  const removals: Removal[] = [];
  for (const removal of candidates) {
    const found = await session.rows(`SELECT 1 FROM ${removal.table} WHERE ${removal.where} LIMIT 1`);
    if (found.length > 0) removals.push(removal);
  }
  return { removals, holders: [...holders] };
}

/** A table keeps its rows. Its earlier ones serve only to fill a new join, whose posts of that time are gone. */
async function supersededChanges(session: Session, relations: readonly Stored[], before: number): Promise<Removal[]> {
  const stored = await session.rows<{ name: string }>(
    "SELECT table_name AS name FROM duckdb_tables() WHERE schema_name = 'state'",
  );
  return relations.flatMap(({ name, changelog, columns }) => {
    const table = changelog ? stateName(name) : changesName(name);
    if (!stored.some((state) => stateName(state.name) === table)) return [];
    const keys = columns.filter(({ key }) => key).map((column) => quoteName(column.name));
    const lastOld = `max(_offset) FILTER (ROWTIME < ${before}) OVER (PARTITION BY ${keys})`;
    return {
      table,
      where: `_offset IN (SELECT _offset FROM ${table} QUALIFY _offset < ${lastOld} OR (_offset = ${lastOld} AND _empty))`,
    };
  });
}

/** A process that only feeds a cluster has no posts, but remembers which it has seen. */
async function newestPostTime(session: Session, relations: readonly Stored[]): Promise<number | null> {
  const raw = relations.find(({ topic }) => topic === RAW_TOPIC);
  if (raw) return raw.streamTime;
  const [seen] = await session.rows<{ time: number | null }>('SELECT max(time) AS time FROM warble.seen');
  return seen?.time ?? null;
}

interface Need {
  holder: string;
  relation: Stored;
  /** The rows that it has yet to handle. */
  where: string;
}

async function listNeeds(session: Session, relations: readonly Stored[]): Promise<Need[]> {
  const needs = (await listSinkPositions(session)).flatMap((position): Need[] => {
    const relation = findRelation(relations, position.relation);
    const holder = `the sink ${position.relation}=${position.sink}`;
    return relation ? [{ holder, relation, where: undelivered(position, relation) }] : [];
  });
  // On a cluster, scoring reads Kafka and not the store.
  if (await load(session, 'engine:flow')) {
    const where = `_offset > ${(await load(session, 'subscription:scoring'))?.offset ?? 0}`;
    const scored = topicToScore(relations.map(({ topic }) => topic));
    for (const relation of relations) {
      if (relation.topic === scored) needs.push({ holder: 'the job scoring', relation, where });
    }
  }
  return needs;
}

async function bookkeeping(
  session: Session,
  relations: readonly Stored[],
  { cutoff, streamsBefore, retainMs }: { cutoff: number; streamsBefore: number; retainMs: number },
): Promise<Removal[]> {
  const applied = (await readPosition<{ corrections: number }>(session, 'job:corrections'))?.corrections ?? 0;
  const unerased = (await listSinkPositions(session))
    .filter(({ relation }) => findRelation(relations, relation)?.kind === 'stream')
    .map(({ erased }) => ` AND _offset <= ${erased}`);
  const removals = [
    // A correction has no time but that of its arrival.
    { table: 'warble.corrections', where: `received < ${Date.now() - retainMs} AND _offset <= ${applied}` },
    { table: 'warble.erased', where: `time < ${streamsBefore}${unerased.join('')}` },
    { table: 'warble.unnamed', where: `time < ${streamsBefore}` },
    { table: 'warble.gaps', where: `ended < ${cutoff}` },
  ];
  const alerts = await session.rows("FROM duckdb_tables() WHERE schema_name = 'warble' AND table_name = 'alerts'");
  if (alerts.length === 0) return removals;
  const old = `ended < ${cutoff} AND id NOT IN (SELECT id FROM warble.alert_deliveries WHERE state = 'pending')`;
  return [
    ...removals,
    { table: 'warble.alert_deliveries', where: `id IN (SELECT id FROM warble.alerts WHERE ${old})` },
    { table: 'warble.alerts', where: old },
  ];
}

async function remove(transaction: Session, removals: readonly Removal[]): Promise<void> {
  const expired = await readExpiredWindows(transaction);
  for (const { table, where, windowsOf } of removals) {
    if (windowsOf !== undefined) {
      const [span] = await transaction.rows<{ first: number; last: number }>(
        `SELECT min(WINDOWEND) AS first, max(WINDOWEND) AS last FROM ${table} WHERE ${where}`,
      );
      const ends = [...(expired[windowsOf] ?? []), ...(span ? [span.first, span.last] : [])];
      expired[windowsOf] = [Math.min(...ends), Math.max(...ends)];
    }
    await transaction.run(`DELETE FROM ${table} WHERE ${where}`);
  }
  await saveExpiredWindows(transaction, expired);
}
