// Merges inputs by time. An input's watermark is the time through which it has delivered its posts, and a post waits
// until every watermark has reached it. Each input keeps its own order.
import type { Delivery, IntakeInput } from './input.js';
import { type PostBatch, sliceBatch } from './post-batch.js';

/** The most JSON in a transaction, and in an input's queue. */
const MOST_BYTES = 24 * 2 ** 20;
/** What a delivery or a correction weighs in a queue besides its posts. */
const OVERHEAD_BYTES = 512;
/** A reaction's ids are slices of its message, and so keep all of it in memory. */
const REACTION_BYTES = 2048;

export interface MergeOptions {
  /** The most posts in a transaction, and in an input's queue. */
  batchSize: number;
  /** How long a silent input holds the others back. */
  waitMs: number;
}

export interface Merged {
  /** In order. `behind` is set on the first posts of an input that was not waited for, to the time that was reached. */
  runs: { input: IntakeInput; delivery: Delivery; posts: PostBatch; behind?: number | undefined }[];
  /** The deliveries whose last post is among them. */
  completed: { input: IntakeInput; delivery: Delivery }[];
}

const bytesOf = ({ posts, corrections, reactions = [] }: Delivery): number =>
  posts.lines.length + OVERHEAD_BYTES * (1 + corrections.length) + REACTION_BYTES * reactions.length;

/** One input's deliveries that have yet to be stored. */
class Queue {
  readonly deliveries: Delivery[] = [];
  /** The posts of the first delivery that have been taken. */
  taken = 0;
  posts = 0;
  bytes = 0;
  watermark = Number.NEGATIVE_INFINITY;
  /** Since when it has had room and given nothing new. */
  silentSince = performance.now();
  wasPassed = false;
  hasEnded = false;
  /** It ended because the run stopped, and has more for the next run. */
  wasStopped = false;
  resume: (() => void) | undefined;

  constructor(readonly input: IntakeInput) {}

  /** The time of its next post. A delivery with no posts left waits for nothing. */
  get nextTime(): number {
    const [first] = this.deliveries;
    return first ? (first.posts.times[this.taken] ?? Number.NEGATIVE_INFINITY) : Number.NaN;
  }
}

export class Merge {
  private readonly queues: Map<IntakeInput, Queue>;
  /** The latest time among the posts that have been taken. */
  private reached = Number.NEGATIVE_INFINITY;
  private isStopping = false;
  private wake = (): void => undefined;

  constructor(
    inputs: readonly IntakeInput[],
    private readonly options: MergeOptions,
  ) {
    this.queues = new Map(inputs.map((input) => [input, new Queue(input)]));
  }

  /** The inputs that have not ended, or still have something to be taken. */
  get unfinished(): IntakeInput[] {
    return this.all.filter(({ hasEnded, deliveries }) => !hasEnded || deliveries.length > 0).map(({ input }) => input);
  }

  /** The input for which posts are waiting, if any. */
  get awaited(): IntakeInput | undefined {
    const [slowest] = this.holding.sort((a, b) => a.watermark - b.watermark);
    return slowest && this.all.some(({ nextTime }) => nextTime > slowest.watermark) ? slowest.input : undefined;
  }

  /** Resolves when the input has room for more. */
  async put(input: IntakeInput, delivery: Delivery): Promise<void> {
    const queue = this.queueOf(input);
    queue.deliveries.push(delivery);
    queue.posts += delivery.posts.times.length;
    queue.bytes += bytesOf(delivery);
    if (delivery.read > 0) queue.silentSince = performance.now();
    this.setWatermark(input, delivery.newest);
    if (this.isFull(queue) && !this.isStopping) await new Promise<void>((resolve) => (queue.resume = resolve));
  }

  setWatermark(input: IntakeInput, time: number): void {
    const queue = this.queueOf(input);
    if (time > queue.watermark) [queue.watermark, queue.silentSince] = [time, performance.now()];
    this.wake();
  }

  end(input: IntakeInput): void {
    Object.assign(this.queueOf(input), { hasEnded: true, wasStopped: this.isStopping });
    this.wake();
  }

  /** Files' posts are dropped, as they can be read again. Live ones wait only until every source has returned. */
  stop(): void {
    this.isStopping = true;
    for (const queue of this.all) queue.resume?.();
    this.wake();
  }

  /** After a stop, the watermark of the input that is furthest behind, if later posts have been taken. */
  get overtaken(): number | undefined {
    const slowest = Math.min(...this.all.filter(({ wasStopped }) => wasStopped).map(({ watermark }) => watermark));
    return slowest < this.reached ? Math.max(slowest, 0) : undefined;
  }

  /** Lets deliveries gather for `ms`, unless a batch is full, the inputs have ended or the run stops. */
  async gather(ms: number): Promise<void> {
    const until = performance.now() + ms;
    const isDue = (): boolean =>
      this.isStopping ||
      this.all.every(({ hasEnded }) => hasEnded) ||
      this.all.some((queue) => this.isFull(queue) && queue.nextTime <= this.horizon);
    while (!isDue() && performance.now() < until) await this.changeBefore(until);
  }

  /** Resolves when something may have become ready to take: on a delivery, or when an input has been silent too long. */
  change(): Promise<void> {
    const deadlines = this.holding.filter((queue) => this.canBePassed(queue)).map(({ silentSince }) => silentSince);
    return this.changeBefore(this.awaited ? Math.min(...deadlines) + this.options.waitMs : Number.POSITIVE_INFINITY);
  }

  /** The earliest of what is ready, up to a batch. */
  take(): Merged {
    const merged: Merged = { runs: [], completed: [] };
    const { horizon, holding } = this;
    for (const queue of this.all) {
      queue.wasPassed ||= !queue.hasEnded && !holding.includes(queue);
      if (this.isStopping && queue.input.kind !== 'live') queue.deliveries.length = 0;
    }
    for (let room = this.options.batchSize, bytes = 0; bytes < MOST_BYTES; ) {
      const [queue, rival] = this.all.filter(({ nextTime }) => nextTime <= horizon).sort((a, b) => compare(a, b));
      const delivery = queue?.deliveries[0];
      if (!queue || !delivery) break;
      const posts = this.takeRun(queue, delivery, Math.min(horizon, rival?.nextTime ?? horizon), room);
      const isComplete = queue.taken === delivery.posts.times.length;
      if (posts.times.length > 0)
        merged.runs.push({ input: queue.input, delivery, posts, behind: this.advance(queue, posts) });
      else if (!isComplete) break;
      room -= posts.times.length;
      bytes += posts.lines.length;
      if (isComplete) merged.completed.push({ input: queue.input, delivery: this.shift(queue, delivery) });
    }
    return merged;
  }

  private takeRun(queue: Queue, { posts }: Delivery, through: number, room: number): PostBatch {
    const first = queue.taken;
    while (queue.taken - first < room && (posts.times[queue.taken] ?? Number.NaN) <= through) queue.taken++;
    return sliceBatch(posts, first, queue.taken);
  }

  /** Returns the time that the others had reached, if these posts come after it because they were not waited for. */
  private advance(queue: Queue, { times }: PostBatch): number | undefined {
    const behind = queue.wasPassed && (times[0] as number) < this.reached ? this.reached : undefined;
    queue.wasPassed = false;
    for (const time of times) this.reached = Math.max(this.reached, time);
    return behind;
  }

  private shift(queue: Queue, delivery: Delivery): Delivery {
    queue.deliveries.shift();
    queue.taken = 0;
    queue.posts -= delivery.posts.times.length;
    queue.bytes -= bytesOf(delivery);
    if (queue.resume && !this.isFull(queue)) {
      queue.resume();
      [queue.resume, queue.silentSince] = [undefined, performance.now()];
    }
    return delivery;
  }

  private get all(): Queue[] {
    return [...this.queues.values()];
  }

  private get holding(): Queue[] {
    const since = performance.now() - this.options.waitMs;
    const isSilent = (queue: Queue): boolean => this.canBePassed(queue) && queue.silentSince <= since;
    if (this.all.every(({ hasEnded }) => hasEnded)) return [];
    return this.all.filter((queue) => (!queue.hasEnded || queue.wasStopped) && !isSilent(queue));
  }

  private get horizon(): number {
    return Math.min(...this.holding.map(({ watermark }) => watermark));
  }

  /** A sort is sure to end, and an input with a full queue is not silent by its own choice. */
  private canBePassed({ input, resume }: Queue): boolean {
    return input.kind !== 'sorted-files' && !resume;
  }

  private isFull({ posts, bytes }: Queue): boolean {
    return posts >= this.options.batchSize || bytes >= MOST_BYTES;
  }

  private queueOf(input: IntakeInput): Queue {
    return this.queues.get(input) as Queue;
  }

  private changeBefore(deadline: number): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    return new Promise<void>((resolve) => {
      this.wake = resolve;
      if (Number.isFinite(deadline)) timer = setTimeout(resolve, Math.min(deadline - performance.now(), 2 ** 31 - 1));
    }).finally(() => clearTimeout(timer));
  }
}

const compare = (a: Queue, b: Queue): number => (a.nextTime < b.nextTime ? -1 : Number(a.nextTime > b.nextTime));
