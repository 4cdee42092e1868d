import { join, resolve, sep } from 'node:path';
import type { DuckDBInstance } from '@duckdb/node-api';
import { WarbleError } from '../common/errors.js';
import type { Row } from '../common/json.js';
import { quoteText } from '../common/sql-text.js';
import { SECOND, sleep } from '../common/time.js';
import { ALIAS_DIGEST } from './aliases.js';
import { CORRECTION_DIGEST } from './corrections.js';
import { checkDataFolder, databasePath, prepareDataFolder, raiseVersion } from './data-folder.js';
import { allowMerges, openDatabase, type StoreOptions, TUNING, USE_STORE } from './database.js';
import { explainStoreFailure } from './failures.js';
import { DigestIndex } from './index/digest-index.js';
import { rewriteDatabase } from './rewrite/index.js';
import { SCHEMA } from './schema.js';
import { Scratch } from './scratch.js';
import { type Parameters, Session } from './session.js';
import { upgradeDatabase } from './upgrade.js';
import { Upkeep } from './upkeep.js';

/** `topic` is given for a write that only added records to that topic, and what derives from them. */
type CommitListener = (topic: string | undefined, hasRedefined: boolean) => void;

/** How long new reads are held back for those under way to end. */
const READERS_WAIT_MS = 10 * SECOND;

const refuseClosed = (): Promise<never> => Promise.reject(new Error('The store is closed.'));

/** The DuckDB database of one data folder: one writer at a time, and any number of readers beside it. */
export class Store {
  /** The look-up by network and id, in the posts that were stored, the corrections and the reactions. */
  readonly seen: DigestIndex;
  readonly aliases: DigestIndex;
  readonly corrections: DigestIndex;
  readonly reactions: DigestIndex;
  private lastWrite: Promise<unknown> = Promise.resolve();
  /** Each resolves when a connection other than the writer's has closed. */
  private readonly connections = new Set<Promise<unknown>>();
  /** Set while the database's file is being changed for another. */
  private swapping: Promise<unknown> | undefined;
  private readonly listeners = new Set<CommitListener>();
  private tuning: keyof typeof TUNING | undefined;
  /** DuckDB may hang or crash the process if it is used while it closes. */
  private isClosed = false;

  private constructor(
    readonly folder: string,
    private readonly scratch: Scratch,
    private readonly instance: DuckDBInstance,
    private readonly writer: Session,
    private readonly upkeep: Upkeep,
    private readonly options: StoreOptions,
  ) {
    this.seen = new DigestIndex(join(folder, 'index', 'seen'), 'warble.seen', 'digest');
    this.aliases = new DigestIndex(join(folder, 'index', 'aliases'), 'warble.aliases', ALIAS_DIGEST);
    this.corrections = new DigestIndex(join(folder, 'index', 'corrections'), 'warble.corrections', CORRECTION_DIGEST);
    this.reactions = new DigestIndex(join(folder, 'index', 'reactions'), 'warble.reactions', 'md5_number(reaction)');
  }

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
    const scratch = new Scratch(options.readOnly ? undefined : folder);
    let instance: DuckDBInstance | undefined;
    try {
      const path = folder && databasePath(resolve(folder));
      instance = await openDatabase(path, scratch.spillPath, options);
      scratch.claim();
      const writer = new Session(await instance.connect());
      await writer.run(`
        ${USE_STORE};
        SET allowed_directories = [${quoteText(scratch.path + sep)}];
        SET allowed_paths = [${path ? quoteText(path) : ''}];
        SET enable_external_access = false`);
      if (!options.readOnly) {
        if (folder) raiseVersion(folder);
        await writer.run(`BEGIN; ${SCHEMA}`);
        await upgradeDatabase(writer);
        await writer.run('COMMIT');
      }
      const upkeep = new Upkeep(path, options);
      return new Store(folder ?? scratch.path, scratch, instance, writer, upkeep, options);
    } catch (error) {
      instance?.closeSync();
      scratch.release();
      throw error;
    }
  }

  /** For files that need not outlive the process. It is the only folder that SQL can read or write. */
  get scratchFolder(): string {
    return this.scratch.path;
  }

  /** Runs `work` as one transaction, after the writes before it. They share a connection, and so its temporary tables. */
  write<T>(work: (transaction: Session) => Promise<T>, topic?: string): Promise<T> {
    return this.afterWrites(async () => {
      const value = await this.transact(work);
      for (const listener of this.listeners) listener(topic, this.writer.hasRedefined);
      // Giving memory back is refused while a query holds all of it, and will be due again.
      for (const chore of this.upkeep.due()) this.rows(chore).catch(() => undefined);
      return value;
    });
  }

  /** Writes the store's files anew, without the bytes of deleted rows. Writes wait, and reads only for its last step. */
  rewrite(signal: AbortSignal): Promise<void> {
    return this.afterWrites(async () => {
      await rewriteDatabase(this.writer, {
        path: databasePath(resolve(this.folder)),
        scratchFolder: this.scratch.path,
        memoryMb: this.options.memoryMb,
        signal,
        withoutReaders: (work) => this.withoutReaders(work),
      }).catch((error: unknown) => {
        throw explainStoreFailure(error, this.folder);
      });
      this.scratch.removeBatches();
    });
  }

  /** Says what kind of writes come next. */
  async tuneFor(writes: keyof typeof TUNING): Promise<void> {
    if (this.tuning === writes) return;
    this.tuning = writes;
    await this.rows(TUNING[writes]);
  }

  /** Runs `work` on one snapshot, without holding up writes. */
  read<T>(work: (session: Session) => Promise<T>): Promise<T> {
    return this.onNewConnection(async (session) => {
      await session.run(`${USE_STORE}; BEGIN TRANSACTION READ ONLY`);
      return work(session);
    });
  }

  /** A connection for temporary tables only, which go with it. The caller closes it, before the store. */
  async connectAside(): Promise<Session> {
    return this.isClosed ? refuseClosed() : new Session(await this.instance.connect());
  }

  rows<Result = Row>(sql: string, parameters?: Parameters): Promise<Result[]> {
    return this.read((session) => session.rows<Result>(sql, parameters));
  }

  /** Calls `listener` after each write, until the returned function is called. */
  onCommit(listener: CommitListener): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  /** Waits for the reads and writes that have been asked for, and refuses any more. */
  async close(): Promise<void> {
    this.isClosed = true;
    await this.lastWrite;
    await Promise.allSettled(this.connections);
    // Closing makes a checkpoint. A store that has failed refuses even this.
    await this.writer.run(`${TUNING.rest}; ${allowMerges(true)}`).catch(() => undefined);
    for (const index of [this.seen, this.aliases, this.corrections, this.reactions]) index.close();
    this.scratch.clear();
    this.writer.connection.closeSync();
    this.instance.closeSync();
    this.scratch.release();
  }

  private afterWrites<T>(work: () => Promise<T>): Promise<T> {
    if (this.isClosed) return refuseClosed();
    const result = this.lastWrite.then(work);
    this.lastWrite = result.catch(() => undefined);
    return result;
  }

  private async withoutReaders(work: () => Promise<void>): Promise<void> {
    const waiting = new AbortController();
    const ended = Promise.allSettled(this.connections);
    const result = Promise.race([ended, sleep(READERS_WAIT_MS, waiting.signal)]).then(() => {
      waiting.abort();
      if (this.connections.size === 0) return work();
      throw new WarbleError('A long query or export is reading the store.', 'Purge again when it has ended.');
    });
    this.swapping = result.catch(() => undefined).then(() => (this.swapping = undefined));
    await result;
  }

  private onNewConnection<T>(work: (session: Session) => Promise<T>): Promise<T> {
    if (this.swapping) return this.swapping.then(() => this.onNewConnection(work));
    if (this.isClosed) return refuseClosed();
    const connecting = this.instance.connect().then((connection) => new Session(connection));
    const result = connecting.then(work);
    // The caller does not wait for the transaction's end.
    const ended = Promise.allSettled([connecting, result]).then(async ([connected]) => {
      if (connected.status === 'fulfilled') {
        await connected.value.rollBack();
        connected.value.connection.closeSync();
      }
      this.connections.delete(ended);
    });
    this.connections.add(ended);
    return result.catch((error: unknown) => {
      throw explainStoreFailure(error, this.folder);
    });
  }

  private async transact<T>(work: (transaction: Session) => Promise<T>): Promise<T> {
    const session = this.writer;
    try {
      session.hasRedefined = false;
      session.defer('BEGIN');
      const value = await work(session);
      await session.run('COMMIT');
      return value;
    } catch (error) {
      await session.rollBack();
      throw explainStoreFailure(error, this.folder);
    }
  }
}
