import { messageOf, WarbleError } from '../../common/errors.js';
import { formatCount } from '../../common/format.js';
import type { Job } from '../../common/job.js';
import type { Monitor, ReportStatus } from '../../common/monitor.js';
import { backoff, SECOND, sleep } from '../../common/time.js';
import { UnavailableError } from '../../kafka/errors.js';
import type { RejectsFile } from '../../store/rejects.js';
import type { SinkPosition } from '../../store/sink-positions.js';
import type { Store } from '../../store/store.js';
import type { Sink } from '../sink.js';
import { Courier, missingRelation, SinkFailure } from './courier.js';

const LOOK_EVERY_MS = SECOND;
const LONGEST_BACKOFF_MS = 15 * SECOND;
/** How long a stop waits for the rows in hand to land. */
const LAST_CALL_MS = 5 * SECOND;

export interface RunnerOptions {
  store: Store;
  monitor: Monitor;
  rejects: RejectsFile;
  /** How long a drain waits out an outage before it rejects. With none, it resolves and the sink goes on trying. */
  patienceMs: number | undefined;
}

interface Drain {
  since: number;
  resolve(): void;
  reject(error: unknown): void;
}

/** Decides when one sink is served, and sees it through outages. Nothing waits for it but a drain. */
export class SinkRunner implements Job {
  readonly done: Promise<void>;
  private readonly courier: Courier;
  private readonly report: ReportStatus;
  private readonly cutOff = new AbortController();
  private wake = new AbortController();
  private drains: Drain[] = [];
  private stopping = false;
  private ended = false;
  /** Whether the store has changed since nothing was waiting. */
  private busy = true;
  /** Set from a drain until all that waited is delivered, even if the drain gave up. */
  private hurry = false;
  private tried = false;
  private outage: { since: number; failures: number } | undefined;
  private lag = 0;

  constructor(
    private readonly sink: Sink,
    private readonly start: SinkPosition,
    private readonly options: RunnerOptions,
  ) {
    const { store, rejects, monitor } = options;
    this.courier = new Courier(sink, start, store, rejects, this.cutOff.signal);
    this.report = monitor.track('sink', `${start.relation}=${sink.name}`);
    this.done = this.run();
    this.done.catch(() => undefined);
  }

  drain(): Promise<void> {
    if (this.ended) return this.done;
    return new Promise((resolve, reject) => {
      this.drains.push({ since: Date.now(), resolve, reject });
      this.hurry = true;
      this.wake.abort();
    });
  }

  async stop(): Promise<void> {
    this.stopping = true;
    this.wake.abort();
    const timer = setTimeout(() => this.cutOff.abort(), this.outage ? 0 : LAST_CALL_MS);
    await this.done.catch(() => undefined);
    clearTimeout(timer);
  }

  private async run(): Promise<void> {
    const stopListening = this.options.store.onCommit(() => (this.busy = true));
    try {
      for (let last = false; !last; ) {
        last = this.stopping;
        this.wake = new AbortController();
        if (this.busy || this.hurry) await this.attempt(this.hurry || last);
        const pauseMs = this.outage ? backoff(this.outage.failures, SECOND / 2, LONGEST_BACKOFF_MS) : LOOK_EVERY_MS;
        if (!this.stopping) await sleep(pauseMs, this.wake.signal);
      }
      for (const { resolve } of this.drains) resolve();
    } catch (error) {
      this.report({ state: 'failed', detail: messageOf(error), lag: this.lag });
      for (const { reject } of this.drains) reject(error);
      throw error;
    } finally {
      this.ended = true;
      stopListening();
      await this.close();
    }
  }

  private async attempt(hurry: boolean): Promise<void> {
    const served = [...this.drains];
    try {
      await this.deliver(hurry, served.length > 0);
      this.settle(served, ({ resolve }) => resolve());
      if (hurry) this.hurry = this.drains.length > 0;
    } catch (error) {
      if (!(error instanceof SinkFailure)) throw error;
      this.busy = true;
      if (this.cutOff.signal.aborted) return;
      await this.close();
      this.noteFailure(error.cause);
    }
  }

  private async deliver(hurry: boolean, draining: boolean): Promise<void> {
    const { courier, sink, start, options } = this;
    for (let more = true; more; ) {
      this.busy = false;
      const backlog = await courier.backlog();
      if (!backlog) {
        if (draining) throw await options.store.read((session) => missingRelation(session, sink, start.relation));
        return this.report({ state: 'starting', detail: `Waiting for ${start.relation} to be created.` });
      }
      this.lag = backlog.rows + backlog.erasures;
      if (!this.outage) this.report({ state: this.tried ? 'running' : 'starting', lag: this.lag });
      await courier.open();
      this.tried = true;
      // Rows go first, so that a destination which refuses deletions still gets them.
      more = await courier.sendRows(hurry);
      if (backlog.erasures > 0 && (await courier.sendErasures(hurry && !more))) more = true;
      this.outage = undefined;
    }
    const { rows = 0, erasures = 0 } = (await courier.backlog()) ?? {};
    this.lag = rows + erasures;
    this.busy ||= this.lag > 0;
    this.report({ state: 'running', lag: this.lag });
    if (draining && erasures > 0) {
      options.monitor.log.warn(
        `sink ${sink.name}: ${formatCount(erasures)} deletions must wait. This run or the next will apply them.`,
      );
    }
  }

  private noteFailure(cause: unknown): void {
    const { patienceMs } = this.options;
    const mendable = cause instanceof WarbleError && !(cause instanceof UnavailableError);
    // At the start that is a mistake in the settings. Later, the pipeline goes on while someone mends it.
    if (mendable && !this.tried) throw cause;
    this.tried = true;
    const outage = { since: this.outage?.since ?? Date.now(), failures: (this.outage?.failures ?? 0) + 1 };
    this.outage = outage;
    const problem = messageOf(cause).replace(/\.?\s*$/, '.');
    this.report({ state: 'retrying', detail: `${problem} Rows wait in the store.`, lag: this.lag });
    if (patienceMs === undefined) {
      this.settle(this.drains, ({ resolve }) => resolve());
      return;
    }
    const failure = new WarbleError(
      `The sink ${this.sink.name} has ${formatCount(this.lag)} rows to go, and is not taking them: ${problem}`,
      'They are kept. Run the same command again to deliver them.',
      { cause },
    );
    const expired = this.drains.filter(({ since }) => Date.now() - Math.max(since, outage.since) >= patienceMs);
    this.settle(expired, ({ reject }) => reject(failure));
  }

  private settle(drains: readonly Drain[], how: (drain: Drain) => void): void {
    this.drains = this.drains.filter((drain) => !drains.includes(drain));
    for (const drain of drains) how(drain);
  }

  private async close(): Promise<void> {
    const closed = new AbortController();
    await Promise.race([
      this.courier.close(),
      sleep(this.cutOff.signal.aborted ? SECOND : LAST_CALL_MS, closed.signal),
    ]);
    closed.abort();
  }
}
