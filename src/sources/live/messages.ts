import { messageOf } from '../../common/errors.js';
import { readRecord } from '../shapes/index.js';
import type { SourceBatch, SourcePost } from '../source.js';
import { LONGEST_MESSAGE } from './splitter.js';

const KEPT_OF_OVERSIZED = 1000;

type Lists = Required<Pick<SourceBatch, 'posts' | 'corrections' | 'rejects' | 'gaps'>>;

/** Gathers a service's messages into a batch. */
export class BatchBuilder {
  readonly batch: Lists = { posts: [], corrections: [], rejects: [], gaps: [] };

  constructor(private readonly origin: string) {}

  get isEmpty(): boolean {
    return Object.values(this.batch).every((list) => list.length === 0);
  }

  /** Adds a JSON text of any shape that files may have, or else rejects it. Returns the posts that it held. */
  add(json: string, longest = LONGEST_MESSAGE): SourcePost[] {
    if (!this.fits(json, longest)) return [];
    try {
      const { posts, corrections } = readRecord(json);
      for (const post of posts) this.batch.posts.push(post);
      for (const correction of corrections) this.batch.corrections.push(correction);
      return posts;
    } catch (error) {
      this.reject(json, messageOf(error));
      return [];
    }
  }

  /** Rejects a message that is too long. */
  fits(message: string, longest = LONGEST_MESSAGE): boolean {
    if (message.length <= longest) return true;
    this.reject(message.slice(0, KEPT_OF_OVERSIZED), `The message is longer than ${longest} characters.`);
    return false;
  }

  append({ batch }: BatchBuilder): void {
    for (const post of batch.posts) this.batch.posts.push(post);
    for (const correction of batch.corrections) this.batch.corrections.push(correction);
    for (const reject of batch.rejects) this.batch.rejects.push(reject);
  }

  sortByTime(): void {
    this.batch.posts.sort((a, b) => timeOf(a) - timeOf(b));
  }

  reject(content: string, cause: string): void {
    this.batch.rejects.push({ origin: this.origin, cause, content });
  }
}

/**
 * For a post that waited in a queue or an archive, and so may truly be old. It keeps its time, unless it has none or
 * claims to be younger than its arrival there.
 */
export function noteArrival(post: SourcePost, arrivedAt: number): void {
  if (!(post.CreatedAt <= arrivedAt) && arrivedAt > 0) post.SeenAt ??= arrivedAt;
}

/** Close enough to the time that intake will give the post to sort by. */
export function timeOf(post: SourcePost): number {
  return post.SeenAt ?? (post.CreatedAt || 0);
}
