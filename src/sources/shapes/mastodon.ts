// Mastodon's statuses, and the events of its streaming API.
import { isObject } from '../../common/json.js';
import { parseJson } from '../../formats/json-text.js';
import { htmlToText } from './html.js';
import { languageOf } from './language.js';
import type { Fields, Reading, Shape } from './shape.js';
import { optionalTime, postTime } from './times.js';
import { countOf, fieldsOf, hashtagsOf, idOf, linksOf, mentionsOf, retweetText, textOf, urlOf } from './values.js';

const NETWORK = 'mastodon';

/** The id is the server's own, and not the global `uri`, because a deletion names nothing else. */
function statusId(id: unknown, reading: Reading): string {
  const exact = idOf(id, reading);
  if (!exact) throw new Error('the status has no exact id');
  return exact;
}

function wholeTextOf(status: Fields): string {
  const shown = isObject(status.reblog) ? status.reblog : status;
  const text = [textOf(shown.spoiler_text), htmlToText(textOf(shown.content) ?? '')].filter(Boolean).join('\n\n');
  return shown === status ? text : retweetText('', fieldsOf(shown.account).acct, text);
}

export const mastodonStatus: Shape = {
  matches: (record) => typeof record.content === 'string' && fieldsOf(record.account).acct !== undefined,
  read(status, reading) {
    const shown = isObject(status.reblog) ? status.reblog : status;
    const account = fieldsOf(status.account);
    reading.posts.push({
      CreatedAt: postTime(status.created_at, reading),
      Id: statusId(status.id, reading),
      Network: NETWORK,
      Text: wholeTextOf(status),
      Lang: languageOf(shown.language),
      Retweet: shown !== status,
      RetweetCount: countOf(status.reblogs_count),
      FavoriteCount: countOf(status.favourites_count),
      User: {
        Id: idOf(account.id, reading),
        Name: textOf(account.display_name),
        ScreenName: textOf(account.acct),
        FollowersCount: countOf(account.followers_count),
        FriendsCount: countOf(account.following_count),
        CreatedAt: optionalTime(account.created_at, reading.options),
      },
      HashtagEntities: Array.isArray(shown.tags) ? hashtagsOf(shown.tags, 'name') : undefined,
      UserMentionEntities: Array.isArray(shown.mentions) ? mentionsOf(shown.mentions, 'acct') : undefined,
      Url: urlOf(shown.url) ?? urlOf(shown.uri),
      Links: linksOf([shown.card], ['url']),
    });
  },
};

/** A WebSocket frame. Its payload is JSON inside a string, except in a deletion, where it is the bare id. */
export const mastodonEvent: Shape = {
  matches: ({ event, stream, payload }) =>
    typeof event === 'string' &&
    (Array.isArray(stream) || (payload !== undefined && ['update', 'status.update', 'delete'].includes(event))),
  read({ event, payload }, reading) {
    if (event === 'delete')
      reading.corrections.push({ kind: 'delete', network: NETWORK, id: statusId(payload, reading) });
    if (event !== 'update' && event !== 'status.update') return;
    const status = fieldsOf(typeof payload === 'string' ? parseJson(payload) : payload);
    if (!mastodonStatus.matches(status)) throw new Error(`the ${event} event holds no status`);
    if (event === 'update') mastodonStatus.read(status, reading);
    else
      reading.corrections.push({
        kind: 'edit',
        network: NETWORK,
        id: statusId(status.id, reading),
        text: wholeTextOf(status),
      });
  },
};
