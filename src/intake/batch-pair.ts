import { PostBatch } from './post-batch.js';

const BATCH_BYTES = 56 * 2 ** 20;
/** Nothing is stored until the first batch is full, so they start small and double. */
const FIRST_BATCH_POSTS = 32_768;

/** Two batches that take turns, so that one is filled while the other is stored and no memory is asked for again. */
export class BatchPair {
  // Pages that are never written take no memory.
  filling = new PostBatch(BATCH_BYTES + 2 ** 21);
  private spare = new PostBatch(BATCH_BYTES + 2 ** 21);
  private mostPosts: number;

  constructor(private readonly postsEach: number) {
    this.mostPosts = Math.min(postsEach, FIRST_BATCH_POSTS);
  }

  /** How many more posts the batch may take. */
  get room(): number {
    return this.filling.lines.size < BATCH_BYTES ? this.mostPosts - this.filling.count : 0;
  }

  /** Starts the next batch. The last one holds until the turn after this. */
  turn(): void {
    [this.filling, this.spare] = [this.spare, this.filling];
    this.filling.clear();
    this.mostPosts = Math.min(2 * this.mostPosts, this.postsEach);
  }
}
