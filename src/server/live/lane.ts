import { sleep } from '../../common/time.js';

export interface Pace {
  /** The least time between two refreshes of one task. */
  intervalMs: number;
  /** The most of its time that the lane spends working, from 0 to 1. */
  share: number;
}

export type Refresh = () => Promise<void>;

/** A slow query must not silence the whole lane for long. */
const LONGEST_REST_MS = 10_000;

/** Runs refreshes one at a time, and rests in proportion to what they cost. With nothing to do it holds no timer. */
export class Lane {
  private readonly wanted = new Set<Refresh>();
  private readonly stopping = new AbortController();
  private resting = new AbortController();
  private working: Promise<void> | undefined;

  constructor(private readonly pace: () => Pace) {}

  /** Asking again before its turn has come changes nothing. */
  request(refresh: Refresh): void {
    this.wanted.add(refresh);
    this.working ??= this.work();
  }

  cancel(refresh: Refresh): void {
    this.wanted.delete(refresh);
  }

  /** Cuts short the rest that is under way, or the one that follows this round. */
  hurry(): void {
    this.resting.abort();
  }

  async stop(): Promise<void> {
    this.stopping.abort();
    this.hurry();
    await this.working;
  }

  private async work(): Promise<void> {
    const { signal } = this.stopping;
    // The commit that woke the lane is not held up, and can ask for more.
    await sleep(0, signal);
    while (this.wanted.size > 0 && !signal.aborted) {
      // A whole round comes before the rest, so that the panels on one screen agree with each other.
      const started = performance.now();
      this.resting = new AbortController();
      for (const refresh of [...this.wanted]) {
        if (!signal.aborted && this.wanted.delete(refresh)) await refresh();
      }
      const cost = performance.now() - started;
      const { intervalMs, share } = this.pace();
      await sleep(Math.max(intervalMs - cost, Math.min(cost / share - cost, LONGEST_REST_MS)), this.resting.signal);
    }
    this.working = undefined;
  }
}
