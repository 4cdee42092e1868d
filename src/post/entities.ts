// Links, and hashtags and mentions by X's rules (those of the twitter-text conformance suite) and where others differ.
import { DEFAULT_NETWORK, type Post } from './post.js';
import { extractTopics, plainlyHasTopics } from './weibo-topics.js';

/** Besides letters and digits: joiners, and the marks that Hebrew, Tibetan, Japanese and Catalan use inside words. */
const TAG_JOINERS = String.raw`_\u200c\u200d\ua67e\u05be\u05f3\u05f4\uff5e\u301c\u309b\u309c\u30a0\u30fb\u3003\u0f0b\u0f0c\u00b7`;
const TAG_CHARACTER = String.raw`[\p{L}\p{M}\p{Nd}${TAG_JOINERS}]`;
/** The last part of an emoji counts as a mark in Unicode, but ends no word. */
const EMOJI_END = String.raw`[\ufe0e\ufe0f\u20e3]`;

// Each pattern starts with its sign and looks back from there, which lets the engine skip to the next sign.
const HASHTAG = new RegExp(
  `[#＃](?:(?<!(?:${TAG_CHARACTER}|&).)|(?<=${EMOJI_END}.))(?!${EMOJI_END})(${TAG_CHARACTER}+)([#＃]|://)?`,
  'gu',
);
const MENTION =
  /[@＠](?:(?<![\w!#$%&*@＠].)|(?<=(?:^|[^\w+~.-])[Rr][Tt].))(\w+)([@＠]|:\/\/|\p{sc=Latin}|[\u0300-\u036f])?/gu;
const LETTER = /[\p{L}\p{M}]/u;
const LONGEST_NAME = 20;

/** A link with a scheme, or a bare host with a path. */
export const LINK = /https?:\/\/[!-~]+|(?<![\w.-])(?:[a-z\d-]{1,63}\.){1,8}[a-z]{2,24}\/[!-~]*/gi;

/** A bracket belongs to an address only as one of a pair, and punctuation at its end belongs to the sentence. */
const WRITTEN_LINK = /https?:\/\/(?:[^\s<>"()[\]，。]|\([^\s<>"()]{0,200}\))+(?<![.,;:!?'*])/g;
/** X's t.co stands for pictures and cut text as well as for links, and does not say which. */
const UNWRAPPED_LINK = /:\/\/(?!t\.co\/)/;
const CUT_OR_WRAPPED = /…|^https?:\/\/(?:t\.co\/|[^./]*(?:\.[^./]?)?(?:\/|$)|t\.co$)/;

/** For networks that leave a link in the text as it was written. */
export const linksInText = (text: string): string[] => text.match(WRITTEN_LINK) ?? [];

type Extractor = (text: string) => string[];

/** On these networks a sign starts a hashtag wherever it stands, so `#one#two` is two. */
const adjoiningHashtags: Extractor = (text) => extractHashtags(text.replaceAll('#', ' #'));
const namesBy =
  (pattern: RegExp, sign = '@'): Extractor =>
  (text) =>
    text.includes(sign) ? extract(text, pattern, () => true) : [];
const dottedNames = namesBy(/@(?<![\w/].)(\w(?:[\w.-]{0,250}\w)?(?:@[a-z\d][a-z\d.-]{0,250}[a-z])?)/gi);

const RULES = new Map<unknown, { hashtags?: Extractor; mentions?: Extractor }>([
  // This is also the network of a post whose file does not say.
  [DEFAULT_NETWORK, { hashtags: (text) => (plainlyHasTopics(text) ? extractTopics(text) : extractHashtags(text)) }],
  ['bluesky', { mentions: dottedNames }],
  ['douyin', { hashtags: adjoiningHashtags }],
  ['instagram', { hashtags: adjoiningHashtags, mentions: dottedNames }],
  ['mastodon', { mentions: dottedNames }],
  ['reddit', { hashtags: () => [], mentions: namesBy(/(?<![\w/])\/?u\/([\w-]{3,20})/g, 'u/') }],
  ['telegram', { mentions: namesBy(/@(?<![\w/].)(\w{3,32})\b/g) }],
  ['tiktok', { hashtags: adjoiningHashtags, mentions: dottedNames }],
  ['weibo', { hashtags: extractTopics, mentions: namesBy(/@(?<!\w.)([\p{L}\p{Nd}_-]{2,30})/gu) }],
  ['youtube', { mentions: dottedNames }],
]);

/** A sign or a custom emoji's colon in front, or a letter that has another spelling. */
const UNUSUAL_TAG = /^[#＃:]|İ|[\u0300-\u036f]/;
const CUSTOM_EMOJI = /^:[\w@.+-]+:$/;

/** Finds a post's hashtags, mentions and links in its text, where its source lists none, and spells tags one way. */
export function fillEntities(post: Post): void {
  if (post.HashtagEntities === undefined) {
    const find = RULES.get(post.Network || DEFAULT_NETWORK)?.hashtags ?? extractHashtags;
    post.HashtagEntities = find(post.Text).map((Text) => ({ Text }));
  }
  if (post.HashtagEntities?.some(isUnusual)) post.HashtagEntities = post.HashtagEntities.flatMap(respell);
  if (post.UserMentionEntities === undefined) {
    const find = RULES.get(post.Network)?.mentions ?? extractMentions;
    post.UserMentionEntities = find(post.Text).map((ScreenName) => ({ ScreenName }));
  }
  if (post.URLEntities === undefined && UNWRAPPED_LINK.test(post.Text)) {
    const links = new Set(linksInText(post.Text).filter((link) => !CUT_OR_WRAPPED.test(link)));
    if (links.size > 0) post.URLEntities = [...links].map((ExpandedURL) => ({ ExpandedURL }));
  }
}

const isUnusual = ({ Text }: { Text: string }): boolean => UNUSUAL_TAG.test(Text);

/** In lower case `İ` would keep its dot as a separate mark, and be counted apart from `i`. */
function respell({ Text: written }: { Text: string }): { Text: string }[] {
  const Text = written
    .normalize('NFC')
    .replace(/^[#＃]+/, '')
    .replaceAll('İ', 'I')
    .replaceAll('i\u0307', 'i');
  return Text === '' || CUSTOM_EMOJI.test(Text) ? [] : [{ Text }];
}

/** The hashtags of a text, in order and without the `#`. */
export function extractHashtags(text: string): string[] {
  if (!text.includes('#') && !text.includes('＃')) return [];
  return extract(text, HASHTAG, (tag) => LETTER.test(tag));
}

/** The screen names that a text mentions, in order and without the `@`. */
export function extractMentions(text: string): string[] {
  if (!text.includes('@') && !text.includes('＠')) return [];
  return extract(text, MENTION, (name) => name.length <= LONGEST_NAME);
}

/** `pattern` captures a name, and then anything after it that shows it to be something else. */
function extract(text: string, pattern: RegExp, isValid: (name: string) => boolean): string[] {
  const names: string[] = [];
  let isInLink: ((index: number) => boolean) | undefined;
  pattern.lastIndex = 0;
  for (let match = pattern.exec(text); match; match = pattern.exec(text)) {
    const [, name = '', spoiler] = match;
    if (spoiler !== undefined || !isValid(name)) continue;
    // Most signs follow a space, and links need not be looked for at all.
    if (match.index > 0 && text[match.index - 1] !== ' ') {
      isInLink ??= linkFinder(text);
      if (isInLink(match.index)) continue;
    }
    names.push(name);
  }
  return names;
}

/** Says whether an index is inside a link. Indexes must be asked in rising order. */
function linkFinder(text: string): (index: number) => boolean {
  const links = text.matchAll(LINK);
  let link = links.next().value;
  return (index) => {
    while (link && link.index + link[0].length <= index) link = links.next().value;
    return link !== undefined && link.index < index;
  };
}
