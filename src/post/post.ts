import type { RAW_SCHEMA, ValueOf } from './schema.js';

/** One record of the raw topic. Times are epoch milliseconds, and ids are strings. This adds what a post must have. */
export interface Post extends ValueOf<typeof RAW_SCHEMA> {
  CreatedAt: number;
  Id: string;
  Text: string;
  GeoLocation?: { Latitude: number | null; Longitude: number | null } | null;
  HashtagEntities?: { Text: string }[] | null;
  EstimatedFrom?: 'point' | 'profile' | null;
}

export type Author = NonNullable<Post['User']>;

export const DEFAULT_NETWORK = 'x';
export const SYNTHETIC_NETWORK = 'synthetic';

/** A change to posts that may be stored already, or may arrive later. Counts stay as they are. */
export type Correction = {
  network: string;
  /** When a live source sent it. Such a notice waits only so long for its post, and any other waits for good. */
  seenAt?: number;
} & (
  | {
      kind: 'delete';
      id: string;
      /** Set if another store has met the post, so that this one need not have it. */
      postTime?: number;
    }
  /** With `until`, later posts stay, as the account may come back. */
  | { kind: 'delete-author'; authorId: string; until?: number }
  | { kind: 'edit'; id: string; text: string }
  | { kind: 'name'; id: string; author: Author }
);

export type ReactionKind = 'like' | 'repost' | 'reply' | 'quote';

/** Someone's reaction to a post, which counts if that post is stored. `id` is the reaction's own, which an undo repeats. */
export type Reaction = { network: string; id: string; time: number } & (
  | { kind: ReactionKind; postId: string }
  | { kind: 'undo' }
);

/** A post whose author could not be looked up in time. */
export interface UnnamedPost {
  network: string;
  id: string;
  authorId: string;
}
