import { HttpError } from './http-error.js';

/** Lets a few tasks run at once, and a bounded number wait in order. */
export class Turns {
  private readonly waiting: (() => void)[] = [];
  private running = 0;
  private closed = false;

  constructor(
    private readonly atOnce: number,
    private readonly mostWaiting: number,
  ) {}

  async take<T>(task: () => Promise<T>): Promise<T> {
    if (this.waiting.length >= this.mostWaiting) throw new HttpError(503, 'Warble is busy. Try again in a moment.');
    if (this.running < this.atOnce) this.running += 1;
    else await new Promise<void>((resolve) => this.waiting.push(resolve));
    try {
      if (this.closed) throw new HttpError(503, 'Warble is stopping.');
      return await task();
    } finally {
      const next = this.waiting.shift();
      if (next) next();
      else this.running -= 1;
    }
  }

  /** Tasks that have not started are refused. */
  close(): void {
    this.closed = true;
  }
}
