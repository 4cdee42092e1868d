import { statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { Settings } from '../../src/common/settings.js';
import { exportRows } from '../../src/export/index.js';
import { Pseudonyms, pseudonymKey } from '../../src/export/pseudonyms.js';
import { Store } from '../../src/store/store.js';
import { tempFolder } from '../support/fixtures.js';

const pseudonyms = new Pseudonyms('a key');
const ada = pseudonyms.account('ada_l');

test('an account has one pseudonym however it is written, and another under another key', () => {
  expect(ada).toMatch(/^user_[0-9a-f]{12}$/);
  expect(pseudonyms.account('@Ada_L')).toBe(ada);
  expect(pseudonyms.account('ada_m')).not.toBe(ada);
  expect(new Pseudonyms('another key').account('ada_l')).not.toBe(ada);
});

describe('in a text', () => {
  test.each([
    ['RT @Ada_L: hello', `RT @${ada}: hello`],
    ['.@ada_l, (@ada_l) and @ada_l.', `.@${ada}, (@${ada}) and @${ada}.`],
    ['こんにちは＠ada_lさん', `こんにちは＠${ada}さん`],
    ['thanks@ada_l', `thanks@${ada}`],
    ['from:ada_l OR u/ada_l', `from:${ada} OR u/${ada}`],
    ['from:"ada_l" @"ada_l"', `from:"${ada}" @"${ada}"`],
    ['@ada.bsky.social!', `@${pseudonyms.account('ada.bsky.social')}!`],
    ['@ada@example.org hi', `@${pseudonyms.account('ada@example.org')} hi`],
    ['https://example.org/a?via=ada_l&b=1', `https://example.org/a?via=${ada}&b=1`],
  ])('%s names the same account', (given, expected) => expect(pseudonyms.inText(given)).toBe(expected));

  test.each([
    'https://twitter.com/ada_l/status/123',
    'HTTP://mobile.X.com/ada_l',
    'pic.twitter.com/ada_l',
    'https://t.co/ada_l',
    'https://bsky.app/profile/did:plc:ada_l/post/3k',
    'https://example.org/@ada_l/123',
    'example.org/users/ada_l/statuses/123',
    'https://ada_l.tumblr.com/post/1',
    'https://example.org/share?url=https://x.com/ada_l/status/123',
    'at://did:plc:ada_l/app.bsky.feed.post/3k',
    'did:plc:ada_l',
    'ada-l.bsky.social',
    'ada_l+news@example.org',
    '@张ada_l',
    '@josé_ada_l',
  ])('%s is replaced whole', (given) => {
    expect(pseudonyms.inText(`see ${given}, now`)).toMatch(/^see @?(link|post|user)_[0-9a-f]+, now$/);
  });

  test.each(['Meet @ 5, and/or 3.5/10', 'https://example.org/news/x.com?a=1', 'https://netflix.com/title/1 #tag'])(
    '%s stays',
    (given) => expect(pseudonyms.inText(given)).toBe(given),
  );
});

test('fields are known by their names, at any depth', () => {
  const row = {
    ID: '1',
    URL: 'https://example.org/1',
    USER: { ID: '7', SCREENNAME: 'Ada_L', LOCATION: 'Our street', CREATEDAT: 5, FOLLOWERSCOUNT: 3 },
    PLACE: { NAME: 'Boulder' },
    REFERSTO: [{ KIND: 'reply', ID: '1', USERID: '7' }],
    authors: 4,
  };
  const [id, userId] = [pseudonyms.post('1'), pseudonyms.account('7')];
  expect(pseudonyms.inValue(row)).toEqual({
    ...row,
    ID: id,
    URL: null,
    USER: { ID: userId, SCREENNAME: ada, LOCATION: null, CREATEDAT: null, FOLLOWERSCOUNT: 3 },
    REFERSTO: [{ KIND: 'reply', ID: id, USERID: userId }],
  });
});

describe('with a store', () => {
  let store;
  beforeAll(async () => {
    store = await Store.open(tempFolder(), {});
  });
  afterAll(() => store.close());
  const exported = async (sql, key) => text(await exportRows(store, sql, { format: 'jsonl', pseudonymKey: key }));

  test('all other values, and the order of rows, stay as they are', async () => {
    const sql = `SELECT n, 9007199254740993 AS big, 1.25::DECIMAL(9, 2) AS price, 0.1::DOUBLE AS share, NULL::INT AS nothing,
      TIMESTAMP '2024-03-01 10:00:00.123' AS time, DATE '2024-03-01' AS day, '\\xAA'::BLOB AS bytes, 'a\n"b"' AS "1",
      [{counts: MAP {'a': 1}}] AS nested, NULL::MAP(INT, INT) AS empty FROM range(2100) AS t(n) ORDER BY n DESC`;
    expect(await exported(sql, 'a key')).toBe(await exported(sql));
    expect(await exported(`${sql} LIMIT 0`, 'a key')).toBe('');
  });

  test('the key is made once, for the owner alone, and a given one wins', () => {
    const settings = new Settings({}, {});
    const key = pseudonymKey(store.folder, settings);
    expect(key.length).toBeGreaterThan(40);
    expect(pseudonymKey(store.folder, settings)).toBe(key);
    const path = join(store.folder, 'pseudonym-key');
    if (process.platform !== 'win32') expect(statSync(path).mode & 0o077).toBe(0);
    expect(pseudonymKey(store.folder, new Settings({}, { WARBLE_PSEUDONYM_KEY: 'given' }))).toBe('given');
    writeFileSync(path, '');
    expect(() => pseudonymKey(store.folder, settings)).toThrow(/is empty/);
  });
});
