import type { Readable } from 'node:stream';
import { messageOf } from '../../common/errors.js';
import { SECOND } from '../../common/time.js';
import { Interruption, Silence } from './interruption.js';

const CAPACITY_BYTES = 4 * 2 ** 20;

export interface Patience {
  signal: AbortSignal;
  /** How long to wait for a sign of life. With none, for ever. */
  silenceMs: number | undefined;
}

interface Valve {
  pause(): void;
  resume(): void;
}

/**
 * What a connection has delivered and Warble has yet to read. When it is full the connection is paused, and when the
 * connection breaks, what came before is still read: Node's own streams would throw that away.
 */
export class Inbox<Item> {
  private items: Item[] = [];
  private bytes = 0;
  private heard = false;
  private ending: { error: Error | undefined } | undefined;
  private wake = (): void => undefined;

  constructor(
    /** The other end, as messages name it. */
    private readonly peer: string,
    private readonly patience: Patience,
    private readonly valve?: Valve,
  ) {}

  /** With no items, this is only a sign of life. */
  put(items: readonly Item[], bytes: number): void {
    if (this.ending) return;
    for (const item of items) this.items.push(item);
    if (items.length > 0) this.bytes += bytes;
    if (this.bytes >= CAPACITY_BYTES) this.valve?.pause();
    this.heard = true;
    this.wake();
  }

  /** Only the first end counts. */
  end(error?: Error): void {
    this.ending ??= { error };
    this.wake();
  }

  broken(cause: unknown): void {
    this.end(new Interruption(`The connection to ${this.peer} broke (${messageOf(cause)}).`));
  }

  /**
   * Yields all that waits, which is nothing after a mere sign of life. Time that the reader spends elsewhere does not
   * count as silence.
   */
  async *[Symbol.asyncIterator](): AsyncGenerator<Item[]> {
    const { signal } = this.patience;
    while (true) {
      signal.throwIfAborted();
      if (this.heard) {
        const { items } = this;
        this.heard = false;
        this.items = [];
        if (this.bytes >= CAPACITY_BYTES) this.valve?.resume();
        this.bytes = 0;
        yield items;
      } else if (this.ending) {
        if (this.ending.error) throw this.ending.error;
        return;
      } else {
        await waitFor(this.peer, this.patience, new Promise<void>((resolve) => (this.wake = resolve)));
      }
    }
  }
}

/** Fills an inbox with what `split` makes of each chunk of a stream. */
export function inboxOf<Item>(
  stream: Readable,
  peer: string,
  patience: Patience,
  split: (chunk: Buffer) => Item[],
): Inbox<Item> {
  const inbox = new Inbox<Item>(peer, patience, stream);
  let unclaimedBytes = 0;
  stream.on('data', (chunk: Buffer) => {
    try {
      const items = split(chunk);
      unclaimedBytes += chunk.length;
      inbox.put(items, unclaimedBytes);
      if (items.length > 0) unclaimedBytes = 0;
    } catch (error) {
      inbox.end(error as Error);
      stream.destroy();
    }
  });
  stream.on('end', () => inbox.end());
  stream.on('error', (error) => inbox.broken(error));
  return inbox;
}

/** Resolves as `work` does, unless the peer is silent for too long or the attempt is over. */
export function waitFor<T>(peer: string, { signal, silenceMs }: Patience, work: Promise<T>): Promise<T> {
  let timer: NodeJS.Timeout | undefined;
  let abort = (): void => undefined;
  return new Promise<T>((resolve, reject) => {
    work.then(resolve, reject);
    abort = () => reject(signal.reason);
    if (signal.aborted) abort();
    signal.addEventListener('abort', abort);
    if (silenceMs === undefined) return;
    const giveUp = (): void => reject(new Silence(`${peer} has been silent for ${silenceMs / SECOND} s.`));
    // After a stall of our own, timers fire before sockets are read, so they get one more turn.
    timer = setTimeout(() => setImmediate(giveUp), Math.min(silenceMs, 2 ** 31 - 1));
  }).finally(() => {
    clearTimeout(timer);
    signal.removeEventListener('abort', abort);
  });
}
