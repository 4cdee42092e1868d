import { MINUTE } from '../common/time.js';
import type { SourcePost } from '../sources/source.js';

/** How long a post may take to reach us, or its author's clock may be behind. */
const SKEW = 2 * MINUTE;
/** Kafka refuses a record that is dated an hour ahead of its own clock. */
const LONGEST_LEAD = 30 * MINUTE;

/** A live post's time: the one that it claims if that is shortly before first sight, and otherwise first sight. */
export function liveTime({ CreatedAt, SeenAt }: SourcePost, now: number): number {
  const claimed = SeenAt === undefined || Math.abs(CreatedAt - SeenAt) <= SKEW ? CreatedAt : SeenAt;
  // A time even seconds ahead would close the windows of the posts that follow it.
  return claimed >= 0 ? Math.floor(Math.min(claimed, SeenAt ?? now, now)) : now;
}

/** A saved post's time, or undefined if it cannot be true. */
export function savedTime(post: SourcePost, now: number): number | undefined {
  if (post.SeenAt !== undefined) return liveTime(post, now);
  return post.CreatedAt >= 0 && post.CreatedAt <= now + LONGEST_LEAD ? Math.floor(post.CreatedAt) : undefined;
}
