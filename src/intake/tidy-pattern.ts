// The pattern of a tidy line. It runs on UTF-8 that is read as Latin-1, so nothing is decoded and offsets are in bytes.
import { isObject } from '../common/json.js';
import { languageOf, twoLetterCodes } from '../sources/shapes/language.js';
import { LONGEST_ID } from '../sources/shapes/values.js';

const PLAIN = String.raw`[^"\\\0-\x1f]*`;
// Half of a surrogate pair is left out, as strict parsers refuse it.
const ESCAPE = String.raw`\\(?:["\\/bfnrt]|u(?![dD][89a-fA-F])[\da-fA-F]{4}|ud[89ab][\da-f]{2}\\ud[c-f][\da-f]{2})`;
const CHARACTERS = `${PLAIN}(?:${ESCAPE}${PLAIN})*`;
/** An empty one would be read as null. */
const NAME = `"(?!")${CHARACTERS}"`;
/** ASCII with no space, escape or percent sign, so that its bytes are both its value and its identity. */
const WORD = String.raw`[!#$&-[\]-~]{1,${LONGEST_ID}}`;
const COUNT = String.raw`0|[1-9]\d{0,8}`;
const TIME = String.raw`[1-9]\d{0,14}`;
const WITHDRAWN = twoLetterCodes()
  .filter((code) => languageOf(code) !== code)
  .join('|');
const LANGUAGE = `"(?:(?!${WITHDRAWN})[a-z]{2}|und)"`;
const FLAG = 'true|false';

const listOf = (item: string): string => String.raw`\[(?:${item}(?:, ?${item})*)?\]`;

/** The pattern of each field's value. Those that end in `?` may be null or absent. */
type Fields = Readonly<Record<string, string>>;

const AUTHOR: Fields = {
  'Id?': `"${WORD}"`,
  'Name?': NAME,
  'ScreenName?': NAME,
  'Location?': `"(?!")(?<location>${CHARACTERS})"`,
  'Lang?': LANGUAGE,
  'Verified?': FLAG,
  'FollowersCount?': COUNT,
  'FriendsCount?': COUNT,
  'FavouritesCount?': COUNT,
  'CreatedAt?': TIME,
};

const postFields = (author: string): Fields => ({
  CreatedAt: `(?<time>${TIME})`,
  Id: `"(?<id>${WORD})"`,
  Network: `"(?<network>${WORD})"`,
  Text: `"${CHARACTERS}"`,
  Lang: `${LANGUAGE}|"(?<withdrawn>${WITHDRAWN})"`,
  Retweet: FLAG,
  'RetweetCount?': COUNT,
  'FavoriteCount?': COUNT,
  'User?': author,
  // Few posts have a point or a place, and there is much to mend in them.
  'GeoLocation?': 'null',
  'Place?': 'null',
  HashtagEntities: listOf(String.raw`\{"Text": ?${NAME}\}`),
  UserMentionEntities: listOf(String.raw`\{(?:"Name": ?(?:${NAME}|null), ?)?"ScreenName": ?${NAME}\}`),
  'Url?': `"https?://[!#-[\\]-~]+"`,
});

/** An object with these fields, each at most once. Those that `sample` has come in its order, and the rest stay put. */
function objectOf(fields: Fields, sample: unknown): string {
  const all = Object.entries(fields).map(([key, value]) => ({ name: key.replace('?', ''), key, value }));
  const seen = Object.keys(isObject(sample) ? sample : {}).flatMap((name) =>
    all.filter((field) => field.name === name),
  );
  const moved = new Set(seen);
  const members = all.map((field) => {
    const { name, key, value } = (moved.has(field) && seen.shift()) || field;
    const member = (values: string): string => String.raw`"${name}": ?(?:${values})(?:, ?(?=")|(?=\}))`;
    return key === name ? member(value) : `(?:${member(`null|${value}`)})?`;
  });
  return String.raw`\{${members.join('')}\}`;
}

type Group = 'time' | 'id' | 'network' | 'location' | 'withdrawn';

export interface TidyPattern {
  expression: RegExp;
  /** The number of each group. Named groups would cost an object for each line. */
  groups: Record<Group, number>;
}

/** For lines whose fields are in the order of `sample`. */
export function tidyPattern(sample: Record<string, unknown>): TidyPattern {
  const groups = { time: 0, id: 0, network: 0, location: 0, withdrawn: 0 };
  let count = 0;
  const source = objectOf(postFields(objectOf(AUTHOR, sample.User)), sample).replace(/\?<(\w+)>/g, (_, name: Group) => {
    groups[name] = ++count;
    return '';
  });
  // V8 remembers the patterns that it has compiled.
  return { expression: new RegExp(source, 'y'), groups };
}
