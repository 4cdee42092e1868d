// The one way in: every input is merged by time, loses its duplicates, and is stored a batch at a time.
import { messageOf } from '../common/errors.js';
import type { Monitor } from '../common/monitor.js';
import type { RejectsFile } from '../store/rejects.js';
import type { IntakeInput } from './input.js';
import { Merge, type MergeOptions } from './merge.js';
import { type BatchContext, BatchStorer } from './store-batch.js';

/** A transaction costs much the same for one post as for hundreds, so posts gather: briefly while a page is open. */
const GATHER_MS = { watched: 100, unwatched: 3000 };

export interface IntakeContext extends BatchContext, MergeOptions {
  rejects: RejectsFile;
  signal: AbortSignal;
}

/**
 * Resolves when the inputs have ended, or the run is stopped. A live source that fails leaves the others running, and
 * fails the run at its end. A file that fails does so at once.
 */
export async function runIntake(inputs: readonly IntakeInput[], context: IntakeContext): Promise<void> {
  const { monitor, engine } = context;
  const merge = new Merge(inputs, context);
  const storer = new BatchStorer(context);
  const stopping = new AbortController();
  const signal = AbortSignal.any([context.signal, stopping.signal]);
  const failures: unknown[] = [];

  async function read(input: IntakeInput): Promise<void> {
    try {
      for await (const delivery of input.read(signal, (time) => merge.setWatermark(input, time))) {
        monitor.counts.read += delivery.read;
        monitor.counts.filtered += delivery.filtered;
        context.rejects.add(delivery.rejects);
        await merge.put(input, delivery);
        if (signal.aborted && input.kind !== 'live') break;
      }
    } catch (error) {
      if (signal.aborted) return;
      failures.push(error);
      if (input.kind !== 'live') stopping.abort();
      // The last input's failure is the run's, and is printed as that.
      else if (merge.unfinished.length > 1) monitor.log.warn(`source ${input.name} stopped: ${messageOf(error)}`);
    } finally {
      merge.end(input);
    }
  }

  if (signal.aborted) return;
  signal.addEventListener('abort', () => merge.stop());
  const showWait = inputs.length > 1 ? reportWaits(monitor) : undefined;
  const reading = inputs.map(read);
  try {
    for (let unfinished = merge.unfinished; unfinished.length > 0; unfinished = merge.unfinished) {
      monitor.input = unfinished.every(({ kind }) => kind === 'live') ? 'live' : 'replay';
      const merged = merge.take();
      showWait?.(merge.awaited);
      if (merged.runs.length + merged.completed.length === 0) {
        if (merge.unfinished.length > 0) await merge.change();
        continue;
      }
      const started = performance.now();
      if (await storer.store(merged)) await merge.gather(restAfter(performance.now() - started, monitor));
    }
    // Posts that were waiting have been stored, so those that they were waiting for must not be late in the next run.
    const { overtaken } = merge;
    if (overtaken !== undefined) await engine.beginReplay(overtaken);
  } finally {
    stopping.abort();
    await Promise.all(reading);
  }
  if (failures.length > 0) throw failures.at(-1);
}

/** Some rest always follows, or these posts' scores would have to wait behind the next batch. */
function restAfter(tookMs: number, { isWatched }: Monitor): number {
  const gatherMs = isWatched ? GATHER_MS.watched : GATHER_MS.unwatched;
  return Math.max(gatherMs - tookMs, Math.min(tookMs, GATHER_MS.watched) / 2);
}

function reportWaits(monitor: Monitor): (awaited: IntakeInput | undefined) => void {
  const report = monitor.track('job', 'merge');
  return (awaited) => report({ state: 'running', detail: awaited && `Newer posts are waiting for ${awaited.name}.` });
}
