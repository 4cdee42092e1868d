import { SECOND, sleep } from '../../common/time.js';

const LONGEST_WAIT = 10 * SECOND;

/** Counts the batches that are not stored yet, so that a client stays open long enough to acknowledge them. */
export class Receipts {
  private outstanding = 0;
  private readonly allIn = new AbortController();
  private closing = false;

  /** Makes a batch's `acknowledge`. */
  expect(acknowledge: () => unknown): () => Promise<void> {
    this.outstanding++;
    return async () => {
      try {
        await acknowledge();
      } finally {
        if (--this.outstanding === 0 && this.closing) this.allIn.abort();
      }
    };
  }

  /** A batch that misses this is delivered again, and removed as a duplicate. */
  async settle(): Promise<void> {
    this.closing = true;
    if (this.outstanding > 0) await sleep(LONGEST_WAIT, this.allIn.signal);
  }
}
