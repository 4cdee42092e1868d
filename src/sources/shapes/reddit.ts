// Reddit's submissions and comments: bare, as Pushshift and Arctic Shift keep them, or inside the API's listings.

import { isObject } from '../../common/json.js';
import { linksInText } from '../../post/entities.js';
import { type ListContext, readEach } from './lists.js';
import { readMarkdown } from './markdown.js';
import { referencesOf, referenceTo, urlEntitiesOf } from './references.js';
import type { Fields, Shape, ShapeContext } from './shape.js';
import { postTime } from './times.js';
import { countOf, exactIdOf, fieldsOf, itemsOf, paragraphs, textOf, unescapeX, urlOf } from './values.js';

const [COMMENT, SUBMISSION, MESSAGE] = ['t1', 't3', 't4'];
/** What Reddit leaves in the place of a text or a name. */
const GONE = /^\[ ?(?:deleted|removed)(?: by [^\]]{1,80})?\]$/i;

/** The API wraps a comment, a submission or a message in `{kind, data}`, and lists those in a `Listing`. */
export const redditThing: Shape = {
  matches: ({ kind, data }) => typeof kind === 'string' && /^(?:Listing|t[134])$/.test(kind) && isObject(data),
  read: (thing, context: ListContext) => readEach([thing], context, readThing),
};

export const redditPost: Shape = {
  matches: (record) =>
    record.created_utc !== undefined &&
    record.id !== undefined &&
    (typeof record.selftext === 'string' ||
      (typeof record.body === 'string' && (record.subreddit ?? record.link_id) !== undefined)),
  read: redditThing.read,
};

function readThing(thing: Fields, context: ListContext): void {
  const isWrapped = typeof thing.kind === 'string' && isObject(thing.data);
  const data = isWrapped ? fieldsOf(thing.data) : thing;
  // `more` stands for comments that were not fetched.
  if (thing.kind === 'more') return;
  if (thing.kind !== 'Listing')
    readEach([data], context, () => readPost(data, isWrapped ? String(thing.kind) : kindOf(data), context));
  // A removed comment keeps its replies. Scripts save a thread's comments inside its submission.
  for (const inner of [data.children, data.replies, data.comments])
    readEach(isObject(inner) ? [inner] : itemsOf(inner).filter(isObject), context, readThing);
}

function kindOf({ title, selftext, parent_id, link_id, dest }: Fields): string {
  if (dest !== undefined) return MESSAGE;
  return (textOf(title) ?? textOf(selftext)) && (parent_id ?? link_id) == null ? SUBMISSION : COMMENT;
}

const unlessGone = (value: unknown): string | undefined => (GONE.test(textOf(value) ?? '') ? undefined : textOf(value));

function readPost(data: Fields, kind: string, context: ShapeContext): void {
  if (![COMMENT, SUBMISSION, MESSAGE].includes(kind)) throw new Error('the item is no submission or comment');
  const written = textOf(data.selftext) ?? data.body ?? data.text;
  const body = readMarkdown(unlessGone(written) ?? '');
  const title = kind === COMMENT ? undefined : unlessGone(data.title ?? data.subject);
  const Text = paragraphs(unescapeX(title ?? ''), body.text);
  if (Text === '') throw new Error(textOf(written) ? 'the text was deleted or removed' : 'the post has no text');
  const author = unlessGone(data.author) ?? textOf(fieldsOf(data.author).name);
  const link = kind === SUBMISSION && data.is_self !== true ? urlOf(data.url) : undefined;
  const permalink = textOf(data.permalink);
  const links = link ? [link, ...body.links] : body.links;
  const original = fieldsOf(itemsOf(data.crosspost_parent_list)[0]);
  context.posts.push({
    CreatedAt: postTime(data.created_utc, context),
    // Submissions and comments are numbered apart, so only the prefix makes an id unique.
    Id: `${kind}_${exactIdOf(data.id, context).replace(/^t\d_/, '')}`,
    Network: 'reddit',
    Text,
    Retweet: textOf(data.crosspost_parent) !== undefined,
    RetweetCount: countOf(data.num_crossposts),
    FavoriteCount: countOf(Number(data.score) < 0 ? 0 : data.score),
    User: author ? { Id: textOf(data.author_fullname), Name: author, ScreenName: author } : undefined,
    Url: urlOf(permalink?.startsWith('/') ? `https://www.reddit.com${permalink}` : permalink),
    RefersTo: referencesOf(
      referenceTo(
        'repost',
        textOf(data.crosspost_parent),
        textOf(original.author_fullname),
        unlessGone(original.author),
      ),
      undefined,
      referenceTo(
        'reply',
        textOf(data.parent_id),
        undefined,
        data.parent_id === data.link_id ? unlessGone(data.link_author) : undefined,
      ),
    ),
    URLEntities: urlEntitiesOf([...links, ...linksInText(Text)]),
    // A comment in a listing carries the count of its submission.
    ReplyCount: kind === SUBMISSION ? countOf(data.num_comments) : undefined,
    Warning: data.over_18 === true ? 'Adult content' : data.spoiler === true ? 'Spoiler' : undefined,
    Links: links,
    IsPrivate: kind === MESSAGE || data.subreddit_type === 'private',
    Record: context.options.keepsRecords ? data : undefined,
  });
}
