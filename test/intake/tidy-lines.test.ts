// A tidy line skips the reader, so each is checked against what the reader makes of it.
import { expect, test } from 'vitest';
import { PostBatch } from '../../src/intake/post-batch.js';
import { Preparer } from '../../src/intake/prepare.js';
import { TidyLines } from '../../src/intake/tidy-lines.js';
import { parseJsonLines } from '../../src/sources/files/json-lines.js';
import { T0 } from '../support/fixtures.js';
import { seededRandom } from '../support/random.js';

const AUTHOR = {
  ...{ Id: '7', Name: 'Zoë 🐦', ScreenName: 'zoe', Location: 'São Paulo', FollowersCount: 12, FriendsCount: 0 },
  ...{ FavouritesCount: 3, CreatedAt: 1352127996000, Verified: false, Lang: null },
};
const POST = {
  ...{ CreatedAt: T0, Id: '11', Network: 'x', Text: '雨 "rain"\n#a @b \\', Lang: 'ja', Retweet: false },
  ...{ RetweetCount: 0, FavoriteCount: 5, User: AUTHOR, GeoLocation: null, Place: null },
  ...{ HashtagEntities: [{ Text: 'a' }, { Text: 'é' }], UserMentionEntities: [{ Name: 'B', ScreenName: 'b' }] },
  Url: 'https://example.com/1?a=b',
};

const preparer = new Preparer({ track: [], languages: [], level: 'none' });
const withoutNulls = (_, value) => value ?? undefined;

function outcome({ posts, rejects, read }) {
  const { keys, times, lines } = posts.toRawRecords();
  const written = lines.toString().split('\n').slice(0, -1);
  const values = written.map((line) => JSON.parse(line, withoutNulls));
  return { read, keys, times, values, identities: posts.identityList, rejects };
}

/** Checks that the line gives the same either way, and returns whether it was tidy. */
function compare(line) {
  const lines = () => ({ bytes: Buffer.from(`${line}\n`), origin: 'test', firstLine: 1 });
  const parsed = preparer.batch(parseJsonLines(lines()), { name: 'test', live: false });
  expect(outcome(preparer.lines(lines())), line).toEqual(outcome(parsed));
  const { bytes } = lines();
  return TidyLines.of(bytes, Date.now())?.take(0, bytes.length - 1, new PostBatch()) ?? false;
}

const written = (fields, author = {}) => JSON.stringify({ ...POST, User: { ...AUTHOR, ...author }, ...fields });
const asciiOnly = (json) => json.replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);

test.each([
  ['as Warble writes it', JSON.stringify(POST, withoutNulls)],
  ['with nulls', written({})],
  ['as Python writes it', asciiOnly(JSON.stringify(POST, null, 1).replace(/,\n */g, ', ').replace(/\n */g, ''))],
  ['with its fields in another order', JSON.stringify(Object.fromEntries(Object.entries(POST).reverse()))],
  ['with a carriage return', `${written({})}\r`],
  ['with no author', written({ User: null })],
  ['with a withdrawn language code', written({ Text: ' "Lang":"in"', Lang: 'in' })],
])('a post %s is tidy', (_, line) => {
  expect(compare(line)).toBe(true);
});

test.each([
  ['a field twice', written({}).replace('"Id":"11"', '"Id":"10","Id":"11"')],
  ['half an emoji', written({ Text: '\ud83d' })],
  ['a count past 32 bits', written({ FavoriteCount: 2 ** 31 })],
  ['an empty name', written({}, { Name: '' })],
  ['a space in its id', written({ Id: '1 1' })],
  ['a link that is not to the web', written({ Url: 'javascript:alert(1)' })],
  ['no hashtag list', written({ HashtagEntities: null })],
  ['a point', written({ GeoLocation: { Latitude: 0, Longitude: 0 } })],
  ['a date in the future', written({ CreatedAt: Date.UTC(2200, 0) })],
  ['a second record after it', written({}) + written({ Id: '12' })],
])('a post with %s is read in full', (_, line) => {
  expect(compare(line)).toBe(false);
});

test.each([1, 2, 3])('a damaged line gives what the reader makes of it (seed %i)', (seed) => {
  const random = seededRandom(seed);
  const pick = (items) => items[Math.floor(random() * items.length)];
  const values = [
    null,
    undefined,
    '',
    'in',
    'EN',
    'und',
    'a b',
    '%',
    '\0',
    0,
    -1,
    1.5,
    1e9,
    1e21,
    true,
    [],
    {},
    [{}],
    [null],
  ];
  const marks = [...'"\\,:{}[] 0-.e\t', '\\u', '\\ud83d', '\\u00e9', 'null', 'é'];
  let tidy = 0;
  for (let round = 0; round < 1500; round++) {
    const line = pick([
      () => written({ [pick(Object.keys(POST))]: pick(values) }),
      () => written({}, { [pick(Object.keys(AUTHOR))]: pick(values) }),
      () => written({ UserMentionEntities: [{ Name: pick(values), ScreenName: pick(values) }] }),
      () => {
        const characters = [...written({})];
        characters.splice(Math.floor(random() * characters.length), pick([0, 1, 1, 4]), pick([...marks, '']));
        return characters.join('');
      },
    ])();
    if (compare(line)) tidy++;
  }
  expect(tidy).toBeGreaterThan(150);
  expect(tidy).toBeLessThan(1350);
});
