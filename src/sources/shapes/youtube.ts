// YouTube's comments, from its Data API, from yt-dlp and from youtube-comment-downloader.

import { isObject } from '../../common/json.js';
import { linksInText } from '../../post/entities.js';
import type { Author } from '../../post/post.js';
import { htmlToText } from './html.js';
import { type ListContext, readEach } from './lists.js';
import { referencesOf, referenceTo, urlEntitiesOf } from './references.js';
import type { Fields, Shape, ShapeContext } from './shape.js';
import { postTime } from './times.js';
import { countOf, exactIdOf, fieldsOf, flagOf, textOf } from './values.js';

const NETWORK = 'youtube';

/** What the three tools say about a comment, each under its own names. */
interface Comment {
  id: unknown;
  time: unknown;
  text: unknown;
  likes: unknown;
  author: Author | undefined;
  /** The comment that begins the thread, which is all that YouTube says of whom a reply answers. */
  parent?: { id: unknown; author?: Author | undefined };
  replies?: unknown;
  video?: unknown;
  network?: string;
  isPrivate?: boolean;
}

function addComment(comment: Comment, record: Fields, context: ShapeContext): void {
  const { text, video, parent, network = NETWORK } = comment;
  if (typeof text !== 'string') throw new Error('the comment has no text');
  const Id = exactIdOf(comment.id, context);
  const link = network === NETWORK && typeof video === 'string' && new URLSearchParams({ v: video, lc: Id });
  context.posts.push({
    CreatedAt: postTime(comment.time, context),
    Id,
    Network: network,
    Text: text,
    Retweet: false,
    FavoriteCount: countOf(comment.likes),
    User: comment.author,
    Url: link ? `https://www.youtube.com/watch?${link}` : undefined,
    RefersTo: referencesOf(
      undefined,
      undefined,
      referenceTo('reply', textOf(parent?.id), parent?.author?.Id ?? undefined, parent?.author?.ScreenName),
    ),
    URLEntities: urlEntitiesOf(linksInText(text)),
    ReplyCount: countOf(comment.replies),
    IsPrivate: comment.isPrivate,
    Record: context.options.keepsRecords ? record : undefined,
  });
}

/** Comments have shown their author's handle since 2023, and a display name before. */
function authorOf(channel: unknown, shownName: unknown, verified?: unknown): Author | undefined {
  const [Id, name] = [textOf(channel), textOf(shownName)?.replace(/^@/, '')];
  return (Id ?? name) ? { Id, Name: name, ScreenName: name, Verified: flagOf(verified) } : undefined;
}

const apiAuthorOf = (snippet: Fields): Author | undefined =>
  authorOf(fieldsOf(snippet.authorChannelId).value, snippet.authorDisplayName);

function isApiItem({ id, snippet }: Fields): boolean {
  const { topLevelComment, textOriginal, textDisplay } = fieldsOf(snippet);
  return (
    fieldsOf(topLevelComment).id !== undefined || (id !== undefined && (textOriginal ?? textDisplay) !== undefined)
  );
}

/** A page of threads or of comments, or one of its items. */
export const youtubeApi: Shape = {
  matches: (record) =>
    isApiItem(record) || (Array.isArray(record.items) && /^youtube#comment/.test(textOf(record.kind) ?? '')),
  read: (record, context: ListContext) => readEach(record.items ?? [record], context, readApiItem),
};

function readApiItem(item: Fields, context: ListContext): void {
  const thread = fieldsOf(item.snippet);
  const first = fieldsOf(thread.topLevelComment);
  const read = (comment: Fields): void => {
    const isReply = comment !== first;
    const snippet = fieldsOf(comment.snippet);
    const html = textOf(snippet.textDisplay);
    const found = {
      id: comment.id,
      time: snippet.publishedAt,
      text: snippet.textOriginal ?? (html && htmlToText(html)),
      likes: snippet.likeCount,
      author: apiAuthorOf(snippet),
      parent: isReply ? { id: snippet.parentId ?? first.id, author: apiAuthorOf(fieldsOf(first.snippet)) } : undefined,
      replies: isReply ? undefined : thread.totalReplyCount,
      video: snippet.videoId ?? thread.videoId,
      isPrivate: thread.isPublic === false,
    };
    addComment(found, comment, context);
  };
  readEach([thread.topLevelComment ?? item], context, read);
  readEach(isObject(item.replies) ? item.replies.comments : item.replies, context, read);
}

/** The info JSON of a video with its comments. yt-dlp writes the same for the other sites that it knows. */
export const ytDlpVideo: Shape = {
  matches: ({ extractor, comments }) => typeof extractor === 'string' && Array.isArray(comments),
  read(video, context: ListContext) {
    const network = String(video.extractor).toLowerCase().split(':')[0] || NETWORK;
    readEach(video.comments, context, (comment) =>
      addComment({ ...ytDlpFields(comment), video: video.id, network }, comment, context),
    );
  },
};

/** A comment saved apart from its video, or from an info JSON that was too large to hold. */
export const ytDlpComment: Shape = {
  matches: ({ text, parent, author_id }) =>
    typeof text === 'string' && typeof parent === 'string' && /^UC[\w-]{22}$/.test(textOf(author_id) ?? ''),
  read: (comment, context) => addComment(ytDlpFields(comment), comment, context),
};

const ytDlpFields = (comment: Fields): Comment => ({
  id: comment.id,
  time: comment.timestamp,
  text: comment.text ?? (typeof comment.html === 'string' ? htmlToText(comment.html) : undefined),
  likes: comment.like_count,
  parent: comment.parent === 'root' ? undefined : { id: comment.parent },
  author: authorOf(comment.author_id, comment.author, comment.author_is_verified),
});

/** `time` is as the page shows it, such as "2 months ago". `time_parsed` counts that back from the download. */
export const downloadedComment: Shape = {
  matches: ({ cid, text, time, author }) => [cid, text, time, author].every((field) => typeof field === 'string'),
  read(comment, context) {
    const { cid: id, text, votes: likes, replies } = comment;
    // A reply's id is its thread's, a full stop, and its own.
    const parent = { id: /^(.+)\./.exec(String(id))?.[1] };
    const author = authorOf(comment.channel, comment.author);
    addComment(
      { id, time: comment.time_parsed ?? comment.time, text, likes, author, parent, replies },
      comment,
      context,
    );
  },
};
