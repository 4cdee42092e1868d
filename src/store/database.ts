import { availableParallelism } from 'node:os';
import { DuckDBInstance } from '@duckdb/node-api';
import { quoteText } from '../common/sql-text.js';
import { DEFAULT_MEMORY_MB } from './limits.js';
import { dropUnfinishedCommit } from './unfinished-commit.js';

export interface StoreOptions {
  readOnly?: boolean;
  /** What DuckDB may use before it spills to disk. */
  memoryMb?: number;
}

/** Every connection starts with this, as the file is attached to an empty database. */
export const USE_STORE = 'USE store';

/**
 * A batch of at least this many rows goes straight into the file. A smaller one goes to the log, and is written again
 * at the next checkpoint. Only ATTACH can set it.
 */
const ROW_GROUP_SIZE = 16_384;

/** How large the log grows before a checkpoint. Writes wait during one, so live posts need them short. */
const LOG_SIZE = { live: '32MB', bulk: '128MB' };

/** DuckDB's idle threads spin while a query runs, and would take the core that JavaScript needs while posts come. */
const THREADS = Math.max(availableParallelism() - 1, 1);

/** These are slow. Those for text would also hide it from a search of the file's bytes, which is how a purge is checked. */
const UNUSED_COMPRESSION = 'fsst,alp,alprd,chimp,patas,zstd,dict_fsst';

/** Settings for the writes that come next. Dictionaries save disk, but make a checkpoint too long for live posts. */
export const TUNING = {
  live: `SET checkpoint_threshold = '${LOG_SIZE.live}'; SET threads = ${THREADS};
    SET disabled_compression_methods = '${UNUSED_COMPRESSION},dictionary'`,
  bulk: `SET checkpoint_threshold = '${LOG_SIZE.bulk}'; SET disabled_compression_methods = '${UNUSED_COMPRESSION}'`,
  rest: 'RESET threads',
};

/**
 * Each checkpoint ends every table's last row group early. One merge joins any number of small groups, which keeps
 * small tables quick to read. A large table could use many merges, and gains little from them.
 */
const MERGES_PER_TABLE = 2;

export const allowMerges = (isAllowed: boolean): string => `SET max_vacuum_tasks = ${isAllowed ? MERGES_PER_TABLE : 0}`;

const memoryLimit = ({ memoryMb = DEFAULT_MEMORY_MB }: StoreOptions): string => `${memoryMb}MiB`;

/**
 * SQL that gives freed memory back to the system, as DuckDB does whenever its limit is set. The C library keeps it
 * otherwise, in holes that add up over a long run.
 */
export const releaseMemory = (options: StoreOptions): string => `SET memory_limit = '${memoryLimit(options)}'`;

export const attach = (path: string, name: string, readOnly = false): string =>
  `ATTACH ${quoteText(path)} AS ${name} (TYPE duckdb, READ_ONLY ${readOnly}, ROW_GROUP_SIZE ${ROW_GROUP_SIZE})`;

/** Opens DuckDB, tuned for a stream of appends. With no path, nothing is kept. */
export async function openDatabase(
  path: string | undefined,
  spillPath: string,
  options: StoreOptions,
): Promise<DuckDBInstance> {
  const instance = await DuckDBInstance.create(':memory:', {
    memory_limit: memoryLimit(options),
    threads: String(THREADS),
    // Each row group is written as soon as it is full, and its memory serves the next.
    write_buffer_row_group_count: '1',
    autoinstall_known_extensions: 'false',
    autoload_known_extensions: 'false',
  });
  const connection = await instance.connect();
  try {
    // The compression setting is silently ignored unless it is given by SET.
    await connection.run(`
      SET GLOBAL TimeZone = 'UTC';
      ${allowMerges(true)};
      SET temp_directory = ${quoteText(spillPath)};
      ${TUNING.live}`);
    if (path && !options.readOnly) {
      await dropUnfinishedCommit(path, async (work) => {
        // A reader's lock keeps writers out, and a reader saves nothing of what it replays.
        await connection.run(attach(path, 'store', true));
        work();
        await connection.run('DETACH store');
      });
    }
    await connection.run(attach(path ?? ':memory:', 'store', options.readOnly));
    connection.closeSync();
    return instance;
  } catch (error) {
    connection.closeSync();
    instance.closeSync();
    throw error;
  }
}
