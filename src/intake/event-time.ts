import { MINUTE } from '../common/time.js';
import type { SourcePost } from '../sources/source.js';

/** How far a poster's clock may be from the network's. */
const SKEW = 2 * MINUTE;
/** Kafka refuses a record that is dated an hour ahead of its own clock. */
const LONGEST_LEAD = 30 * MINUTE;

/** A live post's time: the one that it claims if that is close to first sight, and otherwise first sight. */
export function liveTime({ CreatedAt, SeenAt }: SourcePost, now: number): number {
  const claimed = SeenAt === undefined || Math.abs(CreatedAt - SeenAt) <= SKEW ? CreatedAt : SeenAt;
  // One time in the future would close every window, and all later posts would be late.
  return claimed >= 0 && claimed <= now + SKEW ? Math.floor(claimed) : now;
}

/** A saved post's time, or undefined if it cannot be true. */
export function savedTime(post: SourcePost, now: number): number | undefined {
  if (post.SeenAt !== undefined) return liveTime(post, now);
  return post.CreatedAt >= 0 && post.CreatedAt <= now + LONGEST_LEAD ? Math.floor(post.CreatedAt) : undefined;
}
