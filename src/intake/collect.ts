import { messageOf } from '../common/errors.js';
import { sleep } from '../common/time.js';
import type { Source, SourceBatch } from '../sources/source.js';
import { readPosition, savePosition } from '../store/positions.js';
import type { Session } from '../store/session.js';
import { account, dropDuplicates, type IntakeContext, storePosts } from './intake.js';
import { Mailbox } from './mailbox.js';
import { PostBatch } from './post-batch.js';
import { Preparer } from './prepare.js';

/** A transaction costs much the same for one post as for a hundred, so live posts are gathered for this long. */
const GATHER_MS = 100;

/** More posts than this at once are a backlog, and nobody is waiting for each. */
const MOST_URGENT = 2000;

interface Delivery {
  source: Source;
  batch: SourceBatch;
}

const positionName = ({ name }: Source): string => `source:${name}`;

/** Stores what live sources yield until they end. One that fails leaves the others running, and fails the run at its end. */
export async function collect(sources: readonly Source[], context: IntakeContext): Promise<void> {
  const { store, monitor } = context;
  const preparer = new Preparer(context.filter);
  const mailbox = new Mailbox<Delivery>(context.batchSize);
  const abandoned = new AbortController();
  const signal = AbortSignal.any([context.signal, abandoned.signal]);
  const failures: unknown[] = [];
  let running = sources.length;

  async function pump(source: Source): Promise<void> {
    const report = monitor.track('source', source.name);
    let detail: string | undefined;
    try {
      const position = await store.read((session) => readPosition(session, positionName(source)));
      const batches = source.read({
        position,
        signal,
        log: monitor.log,
        report: (status) => {
          detail = status.detail;
          report(status);
        },
      });
      for await (const batch of batches) {
        await mailbox.put({ source, batch }, batch.posts.length + 1);
        if (signal.aborted) break;
      }
      report({ state: 'finished', detail });
    } catch (error) {
      if (signal.aborted) return;
      report({ state: 'failed', detail: messageOf(error) });
      // The last source's failure is the run's, and is printed as that.
      if (running > 1) monitor.log.warn(`source ${source.name} stopped: ${messageOf(error)}`);
      failures.push(error);
    } finally {
      if (--running === 0) mailbox.close();
    }
  }

  async function storeAll(deliveries: readonly Delivery[]): Promise<void> {
    const prepared = deliveries.map(({ source, batch }) => preparer.batch(batch, { name: source.name, live: true }));
    const posts = PostBatch.join(prepared.map((batch) => account(context, batch)));
    await dropDuplicates(context, posts);
    const corrections = prepared.flatMap((batch) => batch.corrections);
    if (
      posts.count > 0 ||
      corrections.length > 0 ||
      deliveries.some(({ batch }) => batch.position !== undefined || batch.gaps?.length)
    ) {
      await storePosts(context, posts, {
        corrections,
        alongside: (transaction) => saveProgress(transaction, deliveries),
        isUrgent: posts.count < MOST_URGENT,
      });
    }
    for (const { batch } of deliveries) await batch.acknowledge?.();
  }

  await store.tuneFor('live');
  const pumps = sources.map(pump);
  try {
    for (let deliveries = await mailbox.take(); deliveries.length > 0; deliveries = await mailbox.take()) {
      const started = Date.now();
      await storeAll(deliveries);
      const took = Date.now() - started;
      // Some rest always follows, or these posts' scores would have to wait behind the next batch.
      const rest = Math.max(GATHER_MS - took, Math.min(took, GATHER_MS) / 2);
      if (running > 0 && !mailbox.full) await sleep(rest, signal);
    }
  } finally {
    abandoned.abort();
    mailbox.close();
    await Promise.all(pumps);
  }
  if (failures.length > 0) throw failures.at(-1);
}

async function saveProgress(transaction: Session, deliveries: readonly Delivery[]): Promise<void> {
  const positions = new Map<string, unknown>();
  for (const { source, batch } of deliveries) {
    if (batch.position !== undefined) positions.set(positionName(source), batch.position);
    for (const { from, to, reason } of batch.gaps ?? []) {
      await transaction.run('INSERT INTO warble.gaps VALUES ($1, $2, $3, $4)', [
        source.name,
        Math.floor(from),
        Math.floor(to),
        reason,
      ]);
    }
  }
  for (const [name, position] of positions) await savePosition(transaction, name, position);
}
