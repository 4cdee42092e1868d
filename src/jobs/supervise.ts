import { messageOf } from '../common/errors.js';
import type { Job } from '../common/job.js';
import type { Monitor } from '../common/monitor.js';
import { type Dependent, findLack } from '../common/needs.js';
import { backoff, MINUTE, SECOND } from '../common/time.js';
import { listRelations } from '../store/relations.js';
import type { Session } from '../store/session.js';
import type { Store } from '../store/store.js';

export interface SupervisorContext {
  store: Store;
  monitor: Monitor;
}

const LONGEST_BACKOFF_MS = MINUTE;

/**
 * Runs a job for as long as `ksql/` has what it needs, and starts it again after a failure. Both show on the health
 * view, under the job's name. `done` never rejects, and `drain` does only while the job is down after a failure.
 */
export function supervise(dependent: Dependent, context: SupervisorContext, start: () => Job): Job {
  const { store, monitor } = context;
  const report = monitor.track('job', dependent.name);
  let job: Job | undefined;
  let failure: { error: unknown; retryAt: number } | undefined;
  let failures = 0;
  let lastLack: string | undefined;
  let timer: NodeJS.Timeout | undefined;
  let turn = Promise.resolve();
  let isOnTrial = false;
  let isStopping = false;
  let finish = (): void => undefined;

  function fail(error: unknown): void {
    failure = { error, retryAt: Date.now() + backoff(++failures, SECOND, LONGEST_BACKOFF_MS) };
  }

  function launch(): void {
    const startedAt = Date.now();
    // After a failure, the job counts as working only once it has lasted until the next review.
    isOnTrial = failure !== undefined;
    if (isOnTrial) reviewSoon();
    else report({ state: 'running' });
    failure = undefined;
    const started = start();
    job = started;
    started.done.catch((error: unknown) => {
      if (job !== started) return;
      job = undefined;
      if (Date.now() - startedAt > LONGEST_BACKOFF_MS) failures = 0;
      fail(error);
      void review();
    });
  }

  async function reconcile(): Promise<void> {
    if (isStopping) return;
    const lack = dependent.needs.length > 0 ? await store.read((session) => readLack(session, dependent)) : undefined;
    if (lack) {
      const running = job;
      job = undefined;
      await running?.stop();
      // The migration may have made the job fail before it was noticed.
      failure = undefined;
      if (lack.cause === 'taken away') {
        report({ state: 'retrying', detail: `Stopped, as it ${lack.text}. It carries on once that is back.` });
      } else if (lack.cause === 'never defined') {
        const detail = `Waiting, as it ${lack.text}. "warble migrate upgrade" adds Warble's newer SQL.`;
        report({ state: 'starting', detail });
        if (lack.text !== lastLack) monitor.log.info(`job ${dependent.name}: ${detail}`);
      }
    } else if (!job) {
      if (Date.now() >= (failure?.retryAt ?? 0)) launch();
    } else if (isOnTrial) {
      isOnTrial = false;
      report({ state: 'running' });
    }
    lastLack = lack?.text;
  }

  function review(): Promise<void> {
    turn = turn
      .then(reconcile)
      .catch((error: unknown) => (job ? reviewSoon() : fail(error)))
      .then(() => {
        if (!failure || isStopping) return;
        report({ state: 'retrying', detail: messageOf(failure.error) });
        reviewSoon();
      });
    return turn;
  }

  function reviewSoon(): void {
    if (isStopping) return;
    timer ??= setTimeout(() => {
      timer = undefined;
      void review();
    }, SECOND);
  }

  const stopListening = store.onCommit((_, hasRedefined) => hasRedefined && dependent.needs.length > 0 && reviewSoon());
  void review();

  return {
    done: new Promise((resolve) => (finish = resolve)),
    async drain() {
      await review();
      await job?.drain().catch(async (error: unknown) => {
        await review();
        if (!lastLack) throw error;
      });
      if (failure) throw failure.error;
    },
    async stop() {
      isStopping = true;
      stopListening();
      clearTimeout(timer);
      await turn;
      await job?.stop();
      finish();
    },
  };
}

interface Lack {
  text: string;
  /** Only the first is trouble. The user's SQL may be older than the job, and a cluster's store starts empty. */
  cause: 'taken away' | 'never defined' | 'empty store';
}

async function readLack(session: Session, { needs }: Dependent): Promise<Lack | undefined> {
  const relations = await listRelations(session);
  const need = needs.find((candidate) => findLack([candidate], relations));
  const text = need && findLack([need], relations);
  if (!need || !text) return undefined;
  // Progress outlives a dropped relation, though it does not tell which topic that had.
  const everDefined = await session.rows<{ name: string }>('SELECT name FROM warble.progress');
  if (everDefined.length === 0) return { text, cause: 'empty store' };
  const wasDefined =
    need.by === 'name'
      ? everDefined.some(({ name }) => name === need.name)
      : everDefined.length > relations.length || relations.some(({ topic }) => topic === need.name);
  return { text, cause: wasDefined ? 'taken away' : 'never defined' };
}
