// What a post points to: other posts, and links.
import type { Post } from '../../post/post.js';
import type { ReferenceKind } from '../../post/schema.js';
import { textOf, urlOf } from './values.js';

export type Reference = NonNullable<Post['RefersTo']>[number];

/** The warning of a post that is marked as sensitive, with no reason given. */
export const SENSITIVE = 'Sensitive content';

/** Nothing, unless the source names the post or its author. */
export function referenceTo(
  Kind: ReferenceKind,
  Id: string | undefined,
  UserId?: string,
  screenName?: unknown,
): Reference | undefined {
  const ScreenName = textOf(screenName);
  return (Id ?? UserId ?? ScreenName) ? { Kind, Id, UserId, ScreenName } : undefined;
}

/** A repost refers to its original alone: what that quotes or answers is not the reposter's doing. */
export function referencesOf(repost?: Reference, quote?: Reference, reply?: Reference): Post['RefersTo'] {
  if (repost) return [repost];
  return quote ? (reply ? [quote, reply] : [quote]) : reply && [reply];
}

/** The distinct web addresses among `links`. */
export function urlEntitiesOf(links: readonly unknown[] | undefined): Post['URLEntities'] {
  if (!links?.length) return undefined;
  const addresses = [...new Set(links)].flatMap((link) => urlOf(link) ?? []);
  return addresses.length > 0 ? addresses.map((ExpandedURL) => ({ ExpandedURL })) : undefined;
}
