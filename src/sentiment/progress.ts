import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Log } from '../common/monitor.js';
import { SECOND } from '../common/time.js';

const QUIET_MS = 2 * SECOND;

/** Keeps the user told during long work, and lets Ctrl-C through. */
export class Progress {
  private lastSpoke = Date.now();

  constructor(
    readonly log: Log,
    readonly signal: AbortSignal,
  ) {}

  /** Says `message` unless something was said just now. Rejects if the work should stop. */
  async tick(message: string): Promise<void> {
    if (Date.now() - this.lastSpoke >= QUIET_MS) {
      this.log.info(message);
      this.lastSpoke = Date.now();
    }
    await nextTurn();
    this.signal.throwIfAborted();
  }

  /** Gives the items a slice at a time, with a tick before each. */
  async *slices<Item>(what: string, items: readonly Item[], size = 2000): AsyncIterable<Item[]> {
    for (let from = 0; from < items.length; from += size) {
      await this.tick(`${what}: ${Math.floor((100 * from) / items.length)}%`);
      yield items.slice(from, from + size);
    }
  }

  async each<Item>(what: string, items: readonly Item[], visit: (item: Item) => void): Promise<void> {
    for await (const slice of this.slices(what, items)) for (const item of slice) visit(item);
  }
}
