import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve, sep } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import type { Row } from '../common/json.js';
import { quoteText } from '../common/sql-text.js';
import { checkDataFolder, databasePath, prepareDataFolder } from './data-folder.js';
import { explainStoreFailure } from './failures.js';
import { DEFAULT_MEMORY_MB } from './limits.js';
import { SCHEMA } from './schema.js';
import { type Parameters, Session } from './session.js';

export interface StoreOptions {
  readOnly?: boolean;
  /** What DuckDB may use before it spills to disk. */
  memoryMb?: number;
}

/** The DuckDB database of one data folder: one writer at a time, and any number of readers beside it. */
export class Store {
  private lastWrite: Promise<unknown> = Promise.resolve();
  private readonly reads = new Set<Promise<unknown>>();
  private readonly listeners = new Set<() => void>();

  private constructor(
    readonly folder: string,
    /** For files that need not outlive the process. It is the only folder that SQL can read or write. */
    readonly scratchFolder: string,
    private readonly instance: DuckDBInstance,
    private readonly writer: Session,
  ) {}

  /** Throws `StoreBusyError` while another process has the folder. */
  static async open(folder: string, options: StoreOptions = {}): Promise<Store> {
    try {
      if (options.readOnly) checkDataFolder(folder);
      else prepareDataFolder(folder);
      return await Store.connect(folder, options);
    } catch (error) {
      throw explainStoreFailure(error, folder);
    }
  }

  /** A store that keeps nothing, for `warble test` and for commands that only talk to a cluster. */
  static inMemory(): Promise<Store> {
    return Store.connect(undefined, {});
  }

  private static async connect(folder: string | undefined, options: StoreOptions): Promise<Store> {
    const instance = await DuckDBInstance.create(folder ? databasePath(resolve(folder)) : ':memory:', {
      access_mode: options.readOnly ? 'READ_ONLY' : 'READ_WRITE',
      memory_limit: `${options.memoryMb ?? DEFAULT_MEMORY_MB}MiB`,
      // Each checkpoint compresses the newest rows again, and these methods cost more time than they save disk.
      checkpoint_threshold: '128MB',
      disabled_compression_methods: 'fsst,dictionary,alp,alprd,chimp,patas,zstd,dict_fsst',
      autoinstall_known_extensions: 'false',
      autoload_known_extensions: 'false',
    });
    try {
      const owned = folder !== undefined && !options.readOnly;
      const scratch = owned ? resolve(folder, 'scratch') : mkdtempSync(join(tmpdir(), 'warble-'));
      // Holding the database's lock shows that whatever is in there was left by a process that has gone.
      rmSync(scratch, { recursive: true, force: true });
      mkdirSync(scratch, { mode: 0o700 });
      const writer = new Session(await instance.connect());
      await writer.run(`
        SET GLOBAL TimeZone = 'UTC';
        SET temp_directory = ${quoteText(join(scratch, 'spill'))};
        SET allowed_directories = [${quoteText(scratch + sep)}];
        SET enable_external_access = false`);
      if (!options.readOnly) await writer.run(`BEGIN; ${SCHEMA} COMMIT`);
      return new Store(folder ?? scratch, scratch, instance, writer);
    } catch (error) {
      instance.closeSync();
      throw error;
    }
  }

  /** Runs `work` as one transaction, after the writes before it. They share a connection, and so its temporary tables. */
  write<T>(work: (transaction: Session) => Promise<T>): Promise<T> {
    const result = this.lastWrite.then(async () => {
      const value = await this.transact(this.writer, 'BEGIN', work);
      for (const listener of this.listeners) listener();
      return value;
    });
    this.lastWrite = result.catch(() => undefined);
    return result;
  }

  /** Runs `work` on one snapshot, without holding up writes. */
  read<T>(work: (session: Session) => Promise<T>): Promise<T> {
    const result = this.instance.connect().then(async (connection) => {
      try {
        return await this.transact(new Session(connection), 'BEGIN TRANSACTION READ ONLY', work);
      } finally {
        this.reads.delete(result);
        connection.closeSync();
      }
    });
    this.reads.add(result);
    return result;
  }

  rows<Result = Row>(sql: string, parameters?: Parameters): Promise<Result[]> {
    return this.read((session) => session.rows<Result>(sql, parameters));
  }

  /** Calls `listener` after each write, until the returned function is called. */
  onCommit(listener: () => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  async close(): Promise<void> {
    await Promise.allSettled([this.lastWrite, ...this.reads]);
    rmSync(this.scratchFolder, { recursive: true, force: true });
    this.writer.connection.closeSync();
    this.instance.closeSync();
  }

  private async transact<T>(session: Session, begin: string, work: (session: Session) => Promise<T>): Promise<T> {
    try {
      await session.run(begin);
      const value = await work(session);
      await session.run('COMMIT');
      return value;
    } catch (error) {
      // A failed commit has rolled back already.
      await session.run('ROLLBACK').catch(() => undefined);
      throw explainStoreFailure(error, this.folder);
    }
  }
}
