// Parsing is half of the work of loading a batch, and needs no transaction. So in a replay a second connection parses
// the next batch into a table in memory, on another core, while the writer takes the last one through the queries.
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import type { Stream } from '../../sql/plan/entities.js';
import { DEFAULT_MEMORY_MB } from '../../store/limits.js';
import type { Store } from '../../store/store.js';
import type { RecordBatch } from '../records.js';
import { loadShaped, overwrite } from './load.js';

/** Below this, the extra statements cost more than they save. */
const LEAST_BYTES = 2 ** 20;
/** DuckDB parses 2,048 lines at once. With longer lines than this on average, two parsers may not fit in its memory. */
const MOST_BYTES_EACH = 2048;

const isWorthIt = ({ lines, times }: RecordBatch): boolean =>
  lines.length >= LEAST_BYTES && lines.length <= MOST_BYTES_EACH * times.length;

/** Holds batches that were parsed before their turn. Any batch that it lacks is parsed by the writer. */
export class ParsedBatches {
  private readonly tables = new Map<RecordBatch, { name: string; stream: Stream }>();
  private readonly hasRoom: boolean;
  private made = 0;

  constructor(private readonly store: Store) {
    // With less memory, the writer may need all of it.
    this.hasRoom = availableParallelism() > 1 && store.memoryMb >= DEFAULT_MEMORY_MB;
  }

  /** One at a time, as they share a file. */
  async add(records: RecordBatch, stream: Stream): Promise<void> {
    const load = this.hasRoom && isWorthIt(records) && loadShaped(records, stream, 0);
    if (!load) return;
    const path = join(this.store.scratchFolder, 'batch-ahead.jsonl');
    const name = `memory.main.batch_${++this.made}`;
    try {
      overwrite(path, load.lines);
      await this.store.runAside(`CREATE TABLE ${name} AS FROM ${load.parse(path)}`);
      this.tables.set(records, { name, stream });
    } catch {
      // The writer meets the same fault in the batch's turn, and mends or reports it.
    }
  }

  /** A migration since the batch was parsed makes a new `stream`, whose columns may differ. */
  tableOf(records: RecordBatch, stream: Stream): string | undefined {
    const table = this.tables.get(records);
    return table?.stream === stream ? table.name : undefined;
  }

  remove(records: RecordBatch): void {
    const table = this.tables.get(records);
    this.tables.delete(records);
    // Only a store that has failed or closed refuses, and its memory goes with it.
    if (table) this.store.runAside(`DROP TABLE ${table.name}`).catch(() => undefined);
  }
}
