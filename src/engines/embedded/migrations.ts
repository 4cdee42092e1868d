import { messageOf } from '../../common/errors.js';
import type { Log } from '../../common/monitor.js';
import type { HistoryEntry, Migration, MigrationTarget, Variables } from '../../migrations/migration.js';
import { splitStatements } from '../../sql/statements.js';
import type { Session } from '../../store/session.js';
import type { Store } from '../../store/store.js';
import { loadCatalog } from './ledger.js';
import { load, save } from './saved.js';
import { executeStatements } from './schema.js';
import type { Writer } from './writer.js';

const readHistory = async (session: Session): Promise<HistoryEntry[]> =>
  (await load(session, 'engine:migrations'))?.history ?? [];

async function record(transaction: Session, entry: HistoryEntry): Promise<void> {
  const others = (await readHistory(transaction)).filter(({ version }) => version !== entry.version);
  await save(transaction, 'engine:migrations', { history: [...others, entry].sort((a, b) => a.version - b.version) });
}

/** A file is applied whole or not at all, in one transaction with its entry in the history. */
export class EmbeddedMigrations implements MigrationTarget {
  private turn: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly store: Store,
    private readonly writer: Writer,
    private readonly log: Log,
  ) {}

  history(): Promise<HistoryEntry[]> {
    return this.store.read(readHistory);
  }

  /** The store's lock keeps other processes out. */
  exclusively<T>(work: () => Promise<T>): Promise<T> {
    const result = this.turn.then(work);
    this.turn = result.catch(() => undefined);
    return result;
  }

  async apply({ version, name, checksum, path, sql }: Migration, variables: Variables): Promise<void> {
    const started = { version, name, checksum, startedOn: Date.now() };
    try {
      const statements = splitStatements(sql, path, variables);
      await this.writer.redefine(async (flow) => {
        for (const warning of await executeStatements(flow, statements, path)) this.log.warn(warning);
        await record(flow.transaction, { ...started, state: 'MIGRATED', completedOn: Date.now(), errorReason: null });
      });
    } catch (error) {
      const entry: HistoryEntry = {
        ...started,
        state: 'ERROR',
        completedOn: Date.now(),
        errorReason: messageOf(error),
      };
      // A store that cannot take this either, as on a full disk, is better explained by the first error.
      await this.store.write((transaction) => record(transaction, entry)).catch(() => undefined);
      throw error;
    }
  }

  async rehearse(migrations: readonly Migration[], variables: Variables): Promise<void> {
    const { catalog } = await this.store.read(loadCatalog);
    for (const { sql, path } of migrations) {
      for (const statement of splitStatements(sql, path, variables)) catalog.apply(statement, path);
    }
  }
}
