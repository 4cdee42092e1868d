// What Telegram Desktop exports as JSON: one chat, or a whole account.

import { isObject } from '../../common/json.js';
import { linksInText } from '../../post/entities.js';
import { type ListContext, readEach } from './lists.js';
import { referencesOf, referenceTo, urlEntitiesOf } from './references.js';
import type { Fields, Shape, ShapeContext } from './shape.js';
import { postTime } from './times.js';
import { countOf, exactIdOf, fieldsOf, idOf, itemsOf, linksOf, paragraphs, textOf } from './values.js';

export const CHAT_TYPES =
  '(?:(?:public|private)_(?:channel|group|supergroup)|(?:personal|bot)_chat|saved_messages|replies|verification_codes)';
const CHAT_TYPE = new RegExp(`^${CHAT_TYPES}$`);

const isMessage = ({ type, id, from_id, actor_id, date_unixtime, text_entities }: Fields): boolean =>
  (type === 'message' || type === 'service') &&
  id !== undefined &&
  (from_id ?? actor_id) !== undefined &&
  (date_unixtime ?? text_entities) !== undefined;

export const telegramChat: Shape = {
  matches: ({ type, messages }) =>
    Array.isArray(messages) && (CHAT_TYPE.test(textOf(type) ?? '') || isMessage(fieldsOf(messages[0]))),
  read: (chat, context: ListContext) =>
    readEach(chat.messages, context, (message) => readMessage(message, chat, context)),
};

const chatsOf = ({ chats, left_chats }: Fields): unknown[] => [
  ...itemsOf(fieldsOf(chats).list),
  ...itemsOf(fieldsOf(left_chats).list),
];

/** Its contacts, sessions and other lists hold no posts. */
export const telegramAccount: Shape = {
  matches: (record) =>
    isObject(record.chats ?? record.left_chats) && chatsOf(record).some((chat) => telegramChat.matches(fieldsOf(chat))),
  read: (account, context: ListContext) => readEach(chatsOf(account), context, telegramChat.read),
};

/** A message saved apart from its chat. Only one that a channel sent is taken to be public. */
export const telegramMessage: Shape = {
  matches: isMessage,
  read(message, context) {
    const channel = /^channel(\d+)$/.exec(textOf(message.from_id) ?? '')?.[1];
    readMessage(message, channel ? { id: channel, type: 'public_channel' } : {}, context);
  },
};

function readMessage(message: Fields, chat: Fields, context: ShapeContext): void {
  if (message.type === 'service') throw new Error('a service message, which no one wrote');
  if (message.type === 'unsupported') throw new Error('a message that Telegram did not export');
  // Formatted text is a list of pieces.
  const pieces = [message.text ?? message.text_entities].flat();
  const text = pieces.map((piece) => textOf(isObject(piece) ? piece.text : piece) ?? '').join('');
  const sender = idOf(message.from_id, context);
  const name = textOf(message.from);
  const reactions = itemsOf(message.reactions).map((reaction) => countOf(fieldsOf(reaction).count) ?? 0);
  const chatId = idOf(chat.id, context) ?? textOf(chat.name) ?? sender;
  const answered = idOf(message.reply_to_message_id, context);
  const answeredChat = textOf(message.reply_to_peer_id)?.replace(/^[a-z]+/, '') ?? chatId;
  const Links = linksOf(pieces, ['href']);
  context.posts.push({
    // `date` is by the clock of the computer that exported it.
    CreatedAt: postTime(message.date_unixtime ?? message.date, context),
    // Each chat numbers its messages from 1. Some very old ones have numbers below 0.
    Id: `${chatId}/${exactIdOf(String(message.id ?? ''), context)}`,
    Network: 'telegram',
    Text: paragraphs(text, fieldsOf(message.poll).question),
    Retweet: message.forwarded_from !== undefined,
    FavoriteCount: reactions.length > 0 ? countOf(reactions.reduce((sum, count) => sum + count)) : undefined,
    User: (sender ?? name) ? { Id: sender, Name: name, ScreenName: name } : undefined,
    RefersTo: referencesOf(
      referenceTo('repost', undefined, idOf(message.forwarded_from_id, context), message.forwarded_from),
      undefined,
      referenceTo('reply', answered && `${answeredChat}/${answered}`),
    ),
    URLEntities: urlEntitiesOf([...(Links ?? []), ...linksInText(text)]),
    Links,
    IsPrivate: !textOf(chat.type)?.startsWith('public_'),
    Record: context.options.keepsRecords ? message : undefined,
  });
}
