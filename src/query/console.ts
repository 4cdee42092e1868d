// SQL from the page. DuckDB's limits are for a whole instance and miss some allocations, so a query that shared the
// store's could starve or crash ingestion. Each one runs in a low-priority process instead, over a snapshot.
import { type ChildProcess, fork } from 'node:child_process';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { constants, setPriority } from 'node:os';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import { packagePath } from '../common/paths.js';
import { MINUTE, SECOND } from '../common/time.js';
import { type ExportOptions, spool } from '../export/index.js';
import type { Store } from '../store/store.js';
import type { FromChild, QueryLimits, QueryResult, Task, ToChild } from './console-messages.js';
import { ASK_FOR_LESS, explainQueryFailure, QueryError } from './failures.js';
import { snapshotsOf } from './snapshot.js';

export type { QueryLimits, QueryResult };

const QUERY_LIMITS: QueryLimits = { timeoutMs: 15 * SECOND, maxRows: 1000, maxBytes: 4 * 2 ** 20, memoryMb: 512 };
const EXPORT_LIMITS: QueryLimits = { ...QUERY_LIMITS, timeoutMs: 2 * MINUTE, maxBytes: 2 ** 30 };
const MOST_AT_ONCE = 2;
// A third of the run's share of a busy core. Much lower, and even a light query times out during a replay.
const NICENESS = process.platform === 'win32' ? constants.priority.PRIORITY_BELOW_NORMAL : 5;

/** Runs a user's query within limits. One that is wrong, refused or too heavy throws a `WarbleError`. */
export async function runQuery(
  store: Store,
  sql: string,
  limits: Partial<QueryLimits> = {},
  signal?: AbortSignal,
): Promise<QueryResult> {
  return (await inOwnFolder(store, (folder) =>
    perform(store, { sql, folder, limits: { ...QUERY_LIMITS, ...limits } }, signal),
  )) as QueryResult;
}

/** Takes a push query's next rows. The query waits until it resolves. */
export type BatchListener = (batch: QueryResult) => Promise<void>;

/** Runs a push query until `signal` aborts or it reaches its LIMIT. The first batch is empty, and gives the columns. */
export async function runPushQuery(
  store: Store,
  sql: string,
  { onBatch, signal, limits }: { onBatch: BatchListener; signal: AbortSignal; limits?: Partial<QueryLimits> },
): Promise<void> {
  await inOwnFolder(store, (folder) =>
    perform(store, { sql, folder, limits: { ...QUERY_LIMITS, ...limits }, isPush: true }, signal, onBatch),
  ).catch((error: unknown) => {
    if (!signal.aborted) throw error;
  });
}

async function inOwnFolder<T>(store: Store, work: (folder: string) => Promise<T>): Promise<T> {
  const folder = await mkdtemp(join(store.scratchFolder, 'query-'));
  try {
    return await work(folder);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

/** All the rows of a user's query, as a file. It is guarded as `runQuery` is. */
export function exportQuery(
  store: Store,
  sql: string,
  { format, pseudonymKey, signal, limits }: ExportOptions & { limits?: Partial<QueryLimits> },
): Promise<Readable> {
  return spool(store, async (path, folder) => {
    await perform(
      store,
      { sql, folder, limits: { ...EXPORT_LIMITS, ...limits }, file: { path, format }, pseudonymKey },
      signal,
    );
  });
}

/** Push queries take turns of their own, as they may never give them up. */
const turns = { ordinary: new Set<Promise<unknown>>(), push: new Set<Promise<unknown>>() };

async function perform(
  store: Store,
  task: Task,
  signal: AbortSignal | undefined,
  onBatch?: BatchListener,
): Promise<QueryResult | undefined> {
  const running = task.isPush ? turns.push : turns.ordinary;
  const { timeoutMs } = task.limits;
  const ending = new AbortController();
  const ended = new Promise((resolve) => ending.signal.addEventListener('abort', resolve));
  let overdue = new QueryError('The console is busy with other queries.', 'Try again in a moment.');
  const timer = setTimeout(() => ending.abort(overdue), timeoutMs);
  const cancel = (): void => ending.abort(new QueryError('The query was cancelled.', 'Run it again for a result.'));
  signal?.addEventListener('abort', cancel);
  if (signal?.aborted) cancel();
  try {
    while (running.size >= MOST_AT_ONCE && !ending.signal.aborted) await Promise.race([ended, ...running]);
    ending.signal.throwIfAborted();
    overdue = new QueryError(
      `The query took longer than the console's time limit of ${timeoutMs / SECOND} seconds.`,
      'Narrow it, or use "warble query", which has no limit.',
    );
    const result = superviseChild(store, task, ending, async (batch) => {
      await onBatch?.(batch);
      timer.refresh();
    });
    const turn: Promise<unknown> = result.catch(() => undefined).then(() => running.delete(turn));
    running.add(turn);
    return await result;
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener('abort', cancel);
  }
}

/** Settles once the child has gone and the store has stopped copying for it, so that its folder can be removed. */
async function superviseChild(
  store: Store,
  task: Task,
  ending: AbortController,
  onBatch: BatchListener,
): Promise<QueryResult | undefined> {
  const child = startChild(task.limits);
  const gone = new Promise<Error | undefined>((resolve) =>
    child.on('exit', () => resolve(undefined)).on('error', resolve),
  );
  const send = (message: ToChild): void => void child.send(message, () => undefined);
  const source = snapshotsOf(store, task.folder, ending.signal);
  let answering: Promise<void> | undefined;
  let done: { result: QueryResult | undefined } | undefined;

  ending.signal.addEventListener('abort', () => child.kill('SIGKILL'));
  child.on('message', (message: FromChild) => {
    if (message.kind === 'failed') return ending.abort(new QueryError(message.problem, message.remedy));
    if (message.kind === 'done') {
      done = message;
      return ending.abort();
    }
    if (message.kind === 'batch') {
      return void onBatch(message.batch).then(
        () => send({ kind: 'answer', value: undefined }),
        (error: unknown) => ending.abort(error),
      );
    }
    answering = (message.kind === 'copy' ? source.copy(message.selects) : source.catalog()).then(
      (value) => send({ kind: 'answer', value }),
      (error: unknown) => ending.abort(explainQueryFailure(error)),
    );
  });
  if (child.pid !== undefined) send({ kind: 'task', task });

  const unstarted = await gone;
  ending.abort(
    unstarted ??
      new QueryError(
        `The query needs more than the console's memory limit of ${task.limits.memoryMb} MB.`,
        ASK_FOR_LESS,
      ),
  );
  await answering;
  if (!done) throw ending.signal.reason;
  return done.result;
}

function startChild({ memoryMb }: QueryLimits): ChildProcess {
  const child = fork(packagePath('dist/query/console-child.js'), {
    // No secret reaches it.
    env: {},
    execArgv: [`--max-old-space-size=${Math.ceil(memoryMb / 2)}`],
    serialization: 'advanced',
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
  });
  if (child.pid === undefined) return child;
  try {
    setPriority(child.pid, NICENESS);
  } catch {
    // Warble itself has a lower priority still, which the child has inherited.
  }
  // If the machine runs out of memory first, Linux ends the child rather than the run.
  if (process.platform === 'linux') writeFile(`/proc/${child.pid}/oom_score_adj`, '1000').catch(() => undefined);
  return child;
}
