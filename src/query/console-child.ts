// The process that runs one query of the console. It may crash or be killed at any moment, and the run goes on.
import { once } from 'node:events';
import { type Content, writeWholeFile } from '../common/destination.js';
import { toJson, type Value } from '../common/json.js';
import { encodeExport } from '../export/index.js';
import { type RowStream, streamRows } from '../export/rows.js';
import type { FromChild, QueryLimits, QueryResult, Task, ToChild } from './console-messages.js';
import { explainQueryFailure, QueryError } from './failures.js';
import { inPushQuery, type PushedRows } from './push.js';
import { inSandbox } from './sandbox.js';
import type { SnapshotSource } from './snapshot.js';

const SPILL_MB = 2048;

// An ordinary exit would wait for DuckDB.
const die = (): void => void process.kill(process.pid, 'SIGKILL');
const tell = (message: FromChild): void => void process.send?.(message);

async function ask<Answer>(question: FromChild): Promise<Answer> {
  tell(question);
  const [{ value }] = await once(process, 'message');
  return value;
}

const source: SnapshotSource = {
  catalog: () => ask({ kind: 'catalog' }),
  copy: (selects) => ask({ kind: 'copy', selects }),
};

async function collect(
  { columns, chunks }: Pick<RowStream, 'columns'> & { chunks: RowStream['chunks'] | Value[][][] },
  { maxRows, maxBytes }: QueryLimits,
): Promise<QueryResult> {
  const rows: Value[][] = [];
  let bytes = 0;
  for await (const chunk of chunks) {
    for (const row of chunk) {
      bytes += Buffer.byteLength(toJson(row));
      if (rows.length === maxRows || bytes > maxBytes) return { columns, rows, truncated: true };
      rows.push(row);
    }
  }
  return { columns, rows, truncated: false };
}

/** Sends each chunk in as many batches as the limits ask for. Only a row that is too large by itself is left out. */
async function push({ columns, chunks }: PushedRows, limits: QueryLimits): Promise<undefined> {
  await ask({ kind: 'batch', batch: { columns, rows: [], truncated: false } });
  for await (let chunk of chunks) {
    do {
      const { rows, truncated } = await collect({ columns, chunks: [chunk] }, limits);
      await ask({ kind: 'batch', batch: { columns, rows, truncated: truncated && rows.length === 0 } });
      chunk = chunk.slice(Math.max(rows.length, 1));
    } while (chunk.length > 0);
  }
  return undefined;
}

async function* bounded(content: Content, maxBytes: number): Content {
  let bytes = 0;
  for await (const piece of content) {
    bytes += Buffer.byteLength(piece);
    if (bytes > maxBytes)
      throw new QueryError('The export is too large for the page.', 'Use "warble export", which has no limit.');
    yield piece;
  }
}

function perform({ sql, limits, folder, file, pseudonymKey, isPush }: Task): Promise<QueryResult | undefined> {
  // DuckDB's own limit does not count strings and lists that an expression builds.
  setInterval(() => process.memoryUsage.rss() > limits.memoryMb * 2 ** 20 && die(), 10);
  const mostRows = file ? undefined : limits.maxRows + 1;
  const options = {
    source,
    folder,
    memoryMb: Math.floor(limits.memoryMb / 2),
    spillMb: SPILL_MB,
    threads: 1,
    mostRows,
    pseudonymKey,
  };
  if (isPush) return inPushQuery(sql, options, (rows) => push(rows, limits));
  return inSandbox(sql, options, async (selection) => {
    if (!file) return collect(await streamRows(selection), limits);
    await writeWholeFile(bounded(await encodeExport(selection, file.format), limits.maxBytes), file.path);
    return undefined;
  });
}

process.on('disconnect', die);
const [{ task }] = (await once(process, 'message')) as [ToChild & { kind: 'task' }];
try {
  tell({ kind: 'done', result: await perform(task) });
} catch (error) {
  const { problem, remedy } = explainQueryFailure(error);
  tell({ kind: 'failed', problem, remedy });
}
