import { basename } from 'node:path';
import { messageOf } from '../../../common/errors.js';
import type { HistoryEntry, Migration, MigrationTarget, Variables } from '../../../migrations/migration.js';
import { isInsert, type ServerSchema, type Source } from '../catalog.js';
import type { Cluster } from '../cluster.js';
import { NoAnswerError, RefusedError } from '../rest.js';
import { adapt } from './adapt.js';
import { createHistory, readHistory, writeHistory } from './history.js';
import { clearLeftover, dropUnusedInputs, markLeftover } from './leftovers.js';
import { MigrationLock } from './lock.js';
import { FROM_THE_START, tuningOf } from './properties.js';
import { failureAt, readSteps, type Step } from './script.js';

const MEND = 'Mend the file and apply it again: what has been done is not repeated.';
/** The history has no column for how far a file got, so that goes at the end of `error_reason`. */
const DONE = / ?\[done: ([\da-f ]*)\]$/;
const NO_SUCH_NAME = 'warble dry run';

/** Applies files through ksqlDB's REST API, one statement at a time. It needs no connection to Kafka. */
export class KsqldbMigrations implements MigrationTarget {
  private readonly lock: MigrationLock;
  private mayOverride = true;

  constructor(private readonly cluster: Cluster) {
    this.lock = new MigrationLock(cluster);
  }

  async history(): Promise<HistoryEntry[]> {
    return (await readHistory(this.cluster)).map((entry) => ({
      ...entry,
      errorReason: entry.errorReason?.replace(DONE, '') || null,
    }));
  }

  async exclusively<T>(work: () => Promise<T>): Promise<T> {
    await this.lock.acquire();
    try {
      return await work();
    } finally {
      this.cluster.forgetCatalog();
      // A lock that is left behind only makes the next applier wait.
      await this.lock.release().catch(() => undefined);
    }
  }

  async apply(migration: Migration, variables: Variables): Promise<void> {
    const { cluster, lock } = this;
    const { version, name, checksum } = migration;
    const steps = readSteps(migration, variables);
    cluster.monitor.log.info(`Applying ${basename(migration.path)} on ksqlDB.`);
    await lock.renew();
    await createHistory(cluster);
    const history = await readHistory(cluster);
    const previous = history.findLast((entry) => entry.state === 'MIGRATED' && entry.version < version)?.version;
    const earlier = history.find((entry) => entry.version === version);
    const attempt = new Attempt(earlier);
    const startedOn = Date.now();
    const record = (state: HistoryEntry['state'], problem?: string): Promise<void> => {
      const errorReason = state === 'MIGRATED' ? null : [problem, attempt.note()].filter(Boolean).join(' ') || null;
      const completedOn = state === 'RUNNING' ? null : Date.now();
      return writeHistory(cluster, { version, name, state, checksum, startedOn, completedOn, errorReason }, previous);
    };

    await record('RUNNING');
    for (const step of steps) {
      await lock.renew();
      if (attempt.wasDone(step)) continue;
      try {
        attempt.did(step, await this.run(step, earlier !== undefined));
      } catch (error) {
        if (!cluster.signal.aborted) await record('ERROR', messageOf(error).split('\n\n')[0]);
        throw error;
      }
      // What a CREATE did shows on the server. Nothing else can tell, after a crash, that this was done.
      if (step.verb !== 'CREATE' || !step.subject) await record('RUNNING');
    }
    await lock.renew();
    await record('MIGRATED');
  }

  /**
   * The server checks a whole request, each statement seeing the effect of those before it, before it runs any. So a
   * request that ends in a statement that must fail has the server check the rest, and changes nothing.
   */
  async rehearse(migrations: readonly Migration[], variables: Variables): Promise<void> {
    const begun = new Set((await this.history()).map(({ version }) => version));
    const steps = migrations.flatMap((migration) => readSteps(migration, variables));
    // The first statements of a file that failed halfway would be refused for having been done.
    if (migrations.some(({ version }) => begun.has(version))) return;
    const checked = steps.filter(
      (step) => step.subject || ['INSERT', 'ALTER'].includes(step.verb) || step.words[1] === 'TYPE',
    );
    const refusalOf = async (count: number): Promise<string | undefined> => {
      const texts = checked.slice(0, count).map((step) => (step.deletesTopic ? withoutDeletion(step) : step.text));
      const sql = `${texts.join('\n')}\nDESCRIBE \`${NO_SUCH_NAME}\`;`;
      const reason = await this.cluster.withKsqldb((rest) => rest.execute(sql)).then(() => undefined, reasonOf);
      return reason?.includes(`'${NO_SUCH_NAME}'`) ? undefined : reason;
    };
    if ((await refusalOf(checked.length)) === undefined) return;
    for (const [index, step] of checked.entries()) {
      const reason = await refusalOf(index + 1);
      if (reason !== undefined)
        throw failureAt(step, `ksqlDB would refuse this statement: ${reason}`, 'Mend the file.');
    }
  }

  /** Runs statements that are in no file, and so not in the history. Call it inside `exclusively`. */
  async execute(sql: string): Promise<void> {
    for (const step of readSteps({ sql, path: this.cluster.rest.url }, {})) {
      await this.lock.renew();
      await this.run(step, false, 'Once that is mended, run the same command again with the same data folder.');
    }
  }

  /** Resolves to false if the statement turns out to have been done already. */
  private async run(step: Step, resuming: boolean, remedy = MEND): Promise<boolean> {
    const { sql, tuning } = await this.prepare(step);
    const properties = { ...FROM_THE_START, ...(this.mayOverride && tuning), ...step.properties };
    let mayBeDone = resuming;
    try {
      await this.cluster.withKsqldb((rest) =>
        rest.execute(sql, properties).catch((error: unknown) => {
          if (!(error instanceof NoAnswerError) || this.cluster.signal.aborted) throw error;
          mayBeDone = true;
          if (step.verb !== 'INSERT') throw error;
          throw failureAt(
            step,
            error.message,
            'Check whether it was carried out, as running it twice doubles its rows.',
          );
        }),
      );
      if (step.verb === 'DROP' && step.subject) await dropUnusedInputs(this.cluster);
      return true;
    } catch (error) {
      if (!(error instanceof RefusedError)) throw error;
      if (this.mayOverride && /overrides set locally are prohibited/i.test(error.reason)) {
        this.mayOverride = false;
        this.cluster.monitor.log.warn(
          'ksqlDB does not let Warble set the properties of its queries, so they run with those of the server.',
        );
        return this.run(step, resuming, remedy);
      }
      if (mayBeDone && (await this.isDone(step, error))) return false;
      throw failureAt(step, `ksqlDB refused this statement: ${error.reason}`, remedy);
    }
  }

  /** Clears the way for a statement, and resolves to what is sent for it. */
  private async prepare(step: Step): Promise<{ sql: string; tuning: Record<string, string> }> {
    const { cluster } = this;
    if (!step.subject && !step.words.includes('FROM')) return { sql: step.text, tuning: {} };
    const schema = await cluster.catalog(0);
    const existing = findSubject(step, schema);
    if (step.verb === 'DROP' && existing) {
      guardDrop(step, existing);
      if (step.deletesTopic) await dropUnusedInputs(cluster);
      else await markLeftover(cluster, existing);
    }
    const isNew = step.verb === 'CREATE' && step.subject !== undefined && !existing;
    if (isNew) await clearLeftover(cluster, step, schema);
    // The server knows a statement that has been done, or that replaces one, only if it is adapted as that one was.
    const keepsOrder = existing
      ? existing.partitions === 1 || existing.type === 'TABLE'
      : cluster.partitioning === 'ordered';
    const { sql, hasInput } = adapt(step, schema, keepsOrder);
    if (hasInput) await dropUnusedInputs(cluster);
    const closesWindows = isNew && !hasInput && step.words.includes('WINDOW');
    if ((closesWindows || (isNew && step.words.includes('JOIN'))) && schema.sources.some(isSpread)) {
      cluster.monitor.log.warn(
        `${step.subject?.name} needs its rows in order, so it may miss some of those that are already spread over ` +
          'the partitions. See "Queries that need order" in docs/cluster.md.',
      );
    }
    return { sql, tuning: tuningOf(step, schema, { hasInput, keepsOrder }) };
  }

  private async isDone(step: Step, { reason, statementText }: RefusedError): Promise<boolean> {
    if (step.verb === 'DROP') return /does not exist/.test(reason);
    if (step.verb !== 'CREATE' || !/already (exists|registered)/.test(reason)) return false;
    if (!step.subject) return true;
    const { kind, name } = step.subject;
    const plain = (sql = ''): string => sql.replace(/^(CREATE \w+) IF NOT EXISTS/, '$1');
    const existing = findSubject(step, await this.cluster.catalog(0));
    const isSame = existing?.declaredWindow
      ? readSteps({ sql: existing.statement, path: step.path }, {})[0]?.digest === step.digest
      : plain(existing?.statement) === plain(statementText);
    if (isSame) return true;
    throw failureAt(
      step,
      `${name} exists already, with another definition.`,
      `Put "DROP ${kind} ${name} DELETE TOPIC;" before this statement to replace it, or use another name.`,
    );
  }
}

const isSpread = ({ declaredWindow, partitions }: Source): boolean => declaredWindow !== undefined && partitions > 1;

const findSubject = ({ subject }: Step, { sources }: ServerSchema): Source | undefined =>
  sources.find(({ name }) => name === subject?.name);

/** The server deletes a topic even when it then refuses the drop, and does not know which stream an input stands for. */
function guardDrop(step: Step, source: Source): void {
  if (source.type !== step.subject?.kind) {
    throw failureAt(step, `${source.name} is a ${source.type.toLowerCase()}.`, `Write DROP ${source.type}.`);
  }
  const inserts = source.writeQueries.filter(isInsert);
  const users = [...source.readQueries, ...inserts].map(({ id }) => id);
  if (users.length === 0) users.push(...source.sourceConstraints);
  if (users.length === 0) return;
  throw failureAt(
    step,
    `${source.name} is still used by ${users.join(', ')}, so this was not sent, and its topic is untouched.`,
    'Drop or terminate those first.',
  );
}

/** Which statements of a file have been done, by this attempt and by those before it. */
class Attempt {
  private readonly done: string[];
  private readonly unmatched: string[];
  private readonly created = new Set<string>();

  constructor(earlier: HistoryEntry | undefined) {
    this.done = DONE.exec(earlier?.errorReason ?? '')?.[1]?.split(' ') ?? [];
    this.unmatched = [...this.done];
  }

  /** A statement about something that had to be made anew has to run anew. */
  wasDone({ digest, words }: Step): boolean {
    const index = this.unmatched.indexOf(digest);
    if (index < 0) return false;
    this.unmatched.splice(index, 1);
    if (!words.some((word) => this.created.has(word))) return true;
    this.done.splice(this.done.indexOf(digest), 1);
    return false;
  }

  did({ verb, subject, digest }: Step, changed: boolean): void {
    if (verb !== 'CREATE' || !subject) this.done.push(digest);
    else if (changed) this.created.add(subject.name);
  }

  note(): string {
    return this.done.length > 0 ? `[done: ${this.done.join(' ')}]` : '';
  }
}

function withoutDeletion({ words, subject }: Step): string {
  return `DROP ${subject?.kind} ${words[2] === 'IF' ? 'IF EXISTS ' : ''}\`${subject?.name}\`;`;
}

function reasonOf(error: unknown): string {
  if (error instanceof RefusedError) return error.reason;
  throw error;
}
