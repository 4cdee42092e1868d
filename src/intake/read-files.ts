import type { WarbleError } from '../common/errors.js';
import type { Settings } from '../common/settings.js';
import { explainNoPosts, type Input, readInput } from '../sources/files/index.js';
import type { Reject } from '../sources/source.js';
import { hasSeenAny } from '../store/seen.js';
import type { IntakeContext } from './intake.js';
import { Mailbox } from './mailbox.js';
import { createPrepare, type PreparedBatch } from './prepare.js';
import { PreparePool } from './prepare-pool.js';

interface Piece {
  input: Input;
  bytesRead: number;
  prepared: Promise<PreparedBatch>;
}

interface Tally {
  found: number;
  corrections: number;
  bytesRead: number;
  someRejects: Reject[];
}

/** Yields what the inputs hold in their own order, in groups of what was ready together, while threads parse ahead. */
export async function* readFiles(
  inputs: readonly Input[],
  settings: Settings,
  context: IntakeContext,
): AsyncGenerator<PreparedBatch[]> {
  const { monitor, filter } = context;
  const prepare = createPrepare(filter);
  const pool = new PreparePool(filter, prepare);
  const mailbox = new Mailbox<Piece>(pool.depth);
  const abandoned = new AbortController();
  const signal = AbortSignal.any([context.signal, abandoned.signal]);
  signal.addEventListener('abort', () => mailbox.close());

  async function readAhead(): Promise<void> {
    for (const input of inputs) {
      for await (const piece of readInput(input, { settings, log: monitor.log, signal })) {
        if (signal.aborted) return;
        const prepared =
          piece.kind === 'lines'
            ? pool.prepare(piece.lines)
            : Promise.resolve(prepare(piece.batch, { name: input.path, live: false }));
        // It is awaited in its turn, unless the run ends first.
        prepared.catch(() => undefined);
        await mailbox.put({ input, bytesRead: piece.bytesRead, prepared });
      }
    }
  }

  const tallies = new Map(
    inputs.map((input): [Input, Tally] => [input, { found: 0, corrections: 0, bytesRead: 0, someRejects: [] }]),
  );
  const totalBytes = inputs.reduce((sum, { size }) => sum + (size ?? Number.NaN), 0);
  let bytesRead = 0;
  const reading = readAhead().finally(() => mailbox.close());
  reading.catch(() => undefined);
  try {
    for (let pieces = await mailbox.take(); pieces.length > 0; pieces = await mailbox.take()) {
      const batches: PreparedBatch[] = [];
      for (const piece of pieces) {
        const batch = await piece.prepared;
        const tally = tallies.get(piece.input) as Tally;
        tally.found += batch.read;
        tally.corrections += batch.corrections.length;
        tally.someRejects.push(...batch.rejects.slice(0, 10 - tally.someRejects.length));
        bytesRead += piece.bytesRead - tally.bytesRead;
        tally.bytesRead = piece.bytesRead;
        batches.push(batch);
      }
      monitor.progress = { phase: 'reading', fraction: totalBytes > 0 ? Math.min(bytesRead / totalBytes, 1) : null };
      yield batches;
    }
    if (signal.aborted) return;
    await reading;
    await reportEmptyInputs(tallies, context);
  } finally {
    abandoned.abort();
    await pool.close();
  }
}

/** An input with no posts is a warning beside others that have some, and otherwise an error. */
async function reportEmptyInputs(tallies: ReadonlyMap<Input, Tally>, { monitor, store }: IntakeContext): Promise<void> {
  // Notices alone are of use to a folder that has posts.
  const hasPosts = await store.read(hasSeenAny);
  const empty = [...tallies].filter(([, { found, corrections }]) => found === 0 && !(corrections > 0 && hasPosts));
  const errors: WarbleError[] = [];
  for (const [input, { someRejects }] of empty) errors.push(await explainNoPosts(input, someRejects));
  const fatal = empty.length === tallies.size ? errors.pop() : undefined;
  for (const { message } of errors) monitor.log.warn(message);
  if (fatal) throw fatal;
}
