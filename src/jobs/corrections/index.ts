import type { Job } from '../../common/job.js';
import { toJson } from '../../common/json.js';
import type { Monitor } from '../../common/monitor.js';
import { quoteName } from '../../common/sql-text.js';
import { SECOND } from '../../common/time.js';
import type { Engine } from '../../engines/engine.js';
import { LAST_CORRECTION } from '../../store/corrections.js';
import { followStore } from '../../store/follow.js';
import { readPosition, savePosition } from '../../store/positions.js';
import { logName, type Relation } from '../../store/relations.js';
import type { Session } from '../../store/session.js';
import type { Store } from '../../store/store.js';
import { type Findings, isPostOf, listStreams, POSTS, type Position, search, textColumnsOf } from './search.js';

const POSITION = 'job:corrections';
const START: Position = { version: 1, corrections: 0, erased: 0, streams: {} };
const CHOSEN = `r._offset IN (SELECT unnest(from_json($1, '["BIGINT"]')))`;

interface Options {
  store: Store;
  monitor: Monitor;
  engine?: Pick<Engine, 'catchUp'>;
  /** Lets scoring catch up first, so that the counts do not depend on which job got to a post first. */
  beforeErasing?: () => Promise<void>;
}

/** Removes deleted posts from every stream, and rewrites edited ones. Tables keep their counts. */
export function startCorrections({ store, monitor, engine, beforeErasing }: Options): Job {
  return followStore(store, {
    pauseMs: SECOND,
    async step() {
      const { from, to } = await store.read(findWork);
      if (to.corrections === 0 || JSON.stringify(from) === JSON.stringify(to)) return false;
      await beforeErasing?.();
      // The search takes longer as the store grows, so it is kept out of the write, for which live posts would wait.
      const findings = await store.read((session) => search(session, from, to));
      if ([...findings.rows.values()].some(({ toErase, toEdit }) => toErase.length + toEdit.length > 0))
        await engine?.catchUp?.();
      await store.write(async (transaction) => {
        await carryOut(transaction, findings, from.erased);
        const erased = from.erased + findings.deleted.length;
        await savePosition(transaction, POSITION, { ...(findings.isWhole ? to : from), erased });
      });
      monitor.counts.deleted += findings.deleted.length;
      return !findings.isWhole;
    },
  });
}

async function findWork(session: Session): Promise<{ from: Position; to: Position }> {
  const from = (await readPosition<Position>(session, POSITION)) ?? START;
  const corrections = (await readPosition<number>(session, LAST_CORRECTION)) ?? 0;
  if (corrections === 0) return { from, to: from };
  const streams = Object.fromEntries((await listStreams(session)).map(({ name, lastOffset }) => [name, lastOffset]));
  return { from, to: { ...from, corrections, streams } };
}

async function carryOut(transaction: Session, { deleted, rows }: Findings, lastErased: number): Promise<void> {
  const posts = toJson(deleted);
  if (deleted.length > 0) {
    await transaction.run(`INSERT INTO warble.erased SELECT $2 + row_number() OVER (), * FROM ${POSTS}`, [
      posts,
      lastErased,
    ]);
  }
  // A migration may have come since the search. No offset is given twice.
  for (const stream of await listStreams(transaction)) {
    const { toErase = [], toEdit = [], through = 0 } = rows.get(stream.name) ?? {};
    // A query that was behind may have taken these posts in since the search.
    if (deleted.length > 0 && stream.lastOffset > through) {
      await transaction.run(
        `DELETE FROM ${logName(stream.name)} r USING ${POSTS} c WHERE r._offset > ${through} AND ${isPostOf(stream)}`,
        [posts],
      );
    }
    if (toErase.length > 0)
      await transaction.run(`DELETE FROM ${logName(stream.name)} r WHERE ${CHOSEN}`, [toJson(toErase)]);
    if (toEdit.length > 0) await edit(transaction, stream, toEdit);
  }
}

async function edit(transaction: Session, stream: Relation, offsets: readonly number[]): Promise<void> {
  const columns = textColumnsOf(stream);
  if (columns.length === 0) return;
  await transaction.run(
    `UPDATE ${logName(stream.name)} r SET ${columns.map((name) => `${quoteName(name)} = c.text`)}
     FROM (SELECT network, subject AS id, arg_max(text, _offset) AS text FROM warble.corrections
           WHERE kind = 'edit' GROUP BY ALL) c
     WHERE ${CHOSEN} AND ${isPostOf(stream)}`,
    [toJson(offsets)],
  );
}
