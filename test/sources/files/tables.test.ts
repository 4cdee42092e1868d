import { describe, expect, it } from 'vitest';
import { ID, TIME, v1 } from '../shapes/records.js';
import { csv, read } from './support.js';

const TEXT = 'Fish, chips and "tea" #lunch';
const WHEN = '2024-01-15 10:30:00';
const POST = { Id: ID, CreatedAt: TIME, Text: TEXT, User: { ScreenName: 'seven' } };
const readOne = async (record, flags = {}) => {
  const found = await read(csv([Object.keys(record), Object.values(record)]), flags);
  expect(found.rejects).toEqual([]);
  expect(found.posts).toHaveLength(1);
  return found.posts[0];
};

describe('columns', () => {
  it.each([
    ['id', 'created_at', 'text', 'screen_name'],
    ['TWEETID', 'CREATEDAT', 'FULLTEXT', 'USERNAME'],
    ['Tweet Id', 'Tweet Posted Time (UTC)', 'Tweet Content', 'Screen Name'],
    ['status_id', 'publish_date', 'message', 'author'],
    ['data.id', 'data.created_at', 'data.text', 'author.username'],
    ['ID', 'TweetAt', 'OriginalTweet', 'handle'],
    ['id', 'Fecha', 'Texto del tuit', 'Nombre de usuario'],
    ['Kennung', 'Erstellt am', 'Inhalt', 'Benutzer'],
    ['id', 'Data', 'Testo', 'Utente'],
    ['ID', 'Дата публикации', 'Текст', 'Автор'],
    ['ツイートID', '投稿日時', '本文', 'ユーザー名'],
  ])('finds %s, %s, %s and %s', async (id, time, text, user) => {
    const decoys = {
      user_created: '2020-01-01',
      user_description: 'I write about lunch all day',
      in_reply_to_status_id: '1646842145915912193',
      scraped_at: '2025-01-01',
    };
    expect(await readOne({ ...decoys, [id]: ID, [time]: WHEN, [text]: TEXT, [user]: 'seven' })).toMatchObject(POST);
  });

  it('finds columns by their values, and says so', async () => {
    for (const header of [[], [['Arvio', 'Tunnus', 'Aika', 'Viesti']]]) {
      const found = await read(csv([...header, ['0', ID, WHEN, TEXT]]));
      expect(found.posts).toMatchObject([{ Id: ID, CreatedAt: TIME, Text: TEXT }]);
      expect(found.messages[0]).toMatch(/as the text.*--column/);
    }
  });

  it('passes over a column whose values belie its name', async () => {
    expect(await readOne({ status: 'active', timestamp: '2h', date: WHEN, Viesti: TEXT })).toMatchObject({
      CreatedAt: TIME,
      Text: TEXT,
    });
  });

  it('takes --column by name or number, and refuses one that is not there', async () => {
    const record = { date: '2020-01-01', text: 'Not this one', english: TEXT, seen: WHEN };
    expect(await readOne(record, { column: ['text=English', 'time=4'] })).toMatchObject({
      CreatedAt: TIME,
      Text: TEXT,
    });
    expect(
      (await read(`${JSON.stringify(v1({ extra: { english: TEXT } }))}\n`, { column: 'text=extra.english' })).posts[0]
        .Text,
    ).toBe(TEXT);
    expect((await read(`date,text\n${WHEN},Hi\n`, { column: 'text=body' })).explanation).toContain(
      '--column text=body',
    );
    await expect(read('', { column: 'colour=a' })).rejects.toThrow('FIELD is one of text, time');
  });

  it('tells a count of retweets from a flag', async () => {
    const { posts } = await read(
      csv([
        ['date', 'text', 'retweet'],
        [WHEN, TEXT, '1'],
        [WHEN, TEXT, '7'],
      ]),
    );
    expect(posts).toMatchObject([{ Retweet: false, RetweetCount: 1 }, { RetweetCount: 7 }]);
  });

  it('reads a whole post from one cell', async () => {
    expect(await readOne({ row: '1', saved: '2025-01-01', json: JSON.stringify(v1()) })).toMatchObject({
      Id: ID,
      CreatedAt: TIME,
    });
  });

  const PARIS = { GeoLocation: { Latitude: 48.85, Longitude: 2.35 } };
  const FRANCE = { Place: { Country: 'France', CountryCode: 'FR' } };
  const TAGS = { HashtagEntities: [{ Text: 'a' }, { Text: 'b' }] };
  it.each([
    [{ long: '2,35', lat: '48,85' }, PARIS],
    [{ tweet_coord: '[48.85, 2.35]' }, PARIS],
    [{ geo_coords: '48.85|2.35' }, PARIS],
    [{ coords_coords: '2.35|48.85' }, PARIS],
    [{ 'geo.coordinates.coordinates': '[2.35, 48.85]' }, PARIS],
    [{ coordinates: "{'type': 'Point', 'coordinates': [2.35, 48.85]}" }, PARIS],
    [{ place: "{'type': 'Point', 'coordinates': [48.85, 2.35]}" }, PARIS],
    [{ coordinates: '48.85, 2.35' }, PARIS],
    [{ coordinates: '2.35,48.85', user_screen_name: 'seven' }, PARIS],
    [{ geometry: 'POINT (2.35 48.85)' }, PARIS],
    [{ geo: '48.85,2.35,10km' }, { GeoLocation: undefined }],
    [{ country: 'France' }, FRANCE],
    [{ country_code: 'fr' }, FRANCE],
    [{ country: 'Namibia', country_code: 'NA' }, { Place: { Country: 'Namibia', CountryCode: 'NA' } }],
    [{ country: 'NA', country_code: 'NA' }, { Place: undefined }],
    [{ hashtags: "['a', 'b']" }, TAGS],
    [{ hashtags: '#a #b' }, TAGS],
    [{ hashtags: 'c("a", "b")' }, TAGS],
    [{ 'entities.hashtags': '[{"start": 1, "tag": "a"}, {"tag": "b"}]' }, TAGS],
    [
      { hashtags: 'NA', lang: '' },
      { HashtagEntities: undefined, Lang: undefined },
    ],
    [
      { language: 'Spanish', likes: '1.2K', retweets: '1.234' },
      { Lang: 'es', FavoriteCount: 1200, RetweetCount: 1234 },
    ],
    [{ is_retweet: 'TRUE' }, { Retweet: true }],
    [{ 'referenced_tweets.retweeted.id': ID }, { Retweet: true }],
    [{ retweeted: 'True', retweet_count: '5' }, { Retweet: false }],
    [
      { user: "{'username': 'seven', 'id': 1384467840477003781, 'location': 'Lyon'}" },
      { User: { Id: '1384467840477003781', Location: 'Lyon' } },
    ],
    [{ text: "b'caf\\xc3\\xa9 &amp; tea'" }, { Text: 'café & tea' }],
  ])('reads the cells %j', async (cells, expected) => {
    expect(await readOne({ date: WHEN, text: TEXT, ...cells })).toMatchObject(expected);
  });
});

describe('an untidy table', () => {
  const rows = [
    ['date', 'user', 'text'],
    [WHEN, 'zoë', TEXT],
    [WHEN, 'eight', 'Two\nlines of text'],
  ];
  it.each([
    ['semicolons', csv(rows, ';')],
    ['bars', csv(rows, '|')],
    ['a sep line', `sep=;\n${csv(rows, ';')}`],
    ['UTF-16 with tabs', Buffer.from(`\ufeff${csv(rows, '\t')}`, 'utf16le')],
    ['Latin-1', Buffer.from(csv(rows), 'latin1')],
    ['CR LF', csv(rows).replaceAll('\n', '\r\n')],
    ['CR', csv(rows).replaceAll('\n', '\r')],
    ['a title and empty rows', `Lunch posts\nExported,2025-01-01\n,,\n${csv(rows)}\n,,\n`],
    ['a repeated header', csv([rows[0], rows[1], rows[0], rows[2]])],
    ["R's row names", csv([rows[0], ['1', ...rows[1]], ['2', ...rows[2]]])],
    ['reversed columns', csv(rows.map((row) => row.toReversed()))],
  ])('with %s gives the same posts and ids', async (_, content) => {
    const [clean, found] = [await read(csv(rows)), await read(content)];
    expect(clean.posts.map(({ Text }) => Text)).toEqual([TEXT, 'Two\nlines of text']);
    expect([found.posts, found.rejects]).toEqual([clean.posts, []]);
  });

  it.each([',', ';', '|', '\t'])('keeps a %j in a last column of text that is not quoted', async (separator) => {
    const texts = ['First post', `Fish${separator} chips`, 'Last post'];
    const lines = [rows[0], ...texts.map((text) => [WHEN, 'seven', text])].map((cells) => cells.join(separator));
    expect((await read(lines.join('\n'))).posts.map(({ Text }) => Text)).toEqual(texts);
  });

  it('has its bad rows rejected by line', async () => {
    const found = await read(
      csv([...rows, ['soon', 'a', 'Some text'], ['9999-01-01', 'a', 'Some text'], [WHEN, 'a', ''], rows[1]]),
    );
    expect(found.posts).toHaveLength(3);
    expect(found.rejects.map(({ line, cause }) => `${line}: ${cause}`)).toEqual([
      '5: the time "soon" is not a date',
      '6: the time "9999-01-01" is too far in the future',
      '7: the post has no text',
    ]);
  });
});

describe('ids', () => {
  const idsOf = async (ids, name = 'id') => {
    const rows = ids.map((id, index) => [id, `2024-01-15 10:30:0${index}`, 'seven', `Post number ${index}`]);
    return (await read(csv([[name, 'date', 'user', 'text'], ...rows]))).posts.map(({ Id }) => Id);
  };

  it.each([
    ['an exponent', ['1.75E+18', '1.75E+18', '1.75E+18']],
    ['fifteen digits', ['1746842145915910000', '1746842145915910000', '1746842145915920000']],
    ["JavaScript's rounding", ['1746842145915912200', '1746842145915912200', '1746842145915912400']],
    ['row numbers', ['1', '2', '3']],
    ["the author's id", ['123456789', '123456789', '123456789']],
  ])('are derived from the post when the file has %s', async (_, ids) => {
    const derived = await idsOf(['', '', '']);
    expect(new Set(derived).size).toBe(3);
    expect(await idsOf(ids)).toEqual(derived);
  });

  it('are derived as in every earlier release', async () => {
    expect(await idsOf([''])).toEqual(['d1bfbb42528cace75bb8c03f1']);
  });

  it('keep apart posts that differ only by their row numbers, when no author is known', async () => {
    const { posts } = await read('id,date,text\n1,2024-01-15,Good morning\n2,2024-01-15,Good morning\n');
    expect(new Set(posts.map(({ Id }) => Id)).size).toBe(2);
  });

  it.each([`'${ID}`, `="${ID}"`, `x${ID}`, `${ID}.0`])('are read from %s', async (id) =>
    expect(await idsOf([id])).toEqual([ID]),
  );

  it('are recovered from a link, and give the time when nothing else does', async () => {
    const post = await readOne({ id: '1.75E+18', link: `https://x.com/seven/status/${ID}`, text: TEXT });
    expect(post).toMatchObject({ Id: ID, CreatedAt: Number(BigInt(ID) >> 22n) + 1_288_834_974_657 });
  });
});

describe('dates', () => {
  const table = (dates) => csv([['date', 'text'], ...dates.map((date, index) => [date, `Post number ${index}`])]);

  it.each([
    [{ date: '2024-01-15', time: '10:30:00' }],
    [{ created_time: '10:30 AM', created_date: '15 Jan 2024' }],
    [{ date: '45306', time: '0.4375' }],
    [{ year: '2024', month: '1', day: '15', hour: '10', minute: '30' }],
    [{ usercreatedts: '2010-01-01 00:00:00', tweetcreatedts: WHEN }],
    [{ date: '2024-01-15', time: '16:00:00', timezone: '+0530' }],
    [{ created_at: '2024-01-15 16:00:00 IST', timezone: '+0530' }],
    [{ created_at: WHEN, user_timezone: 'Pacific Time (US & Canada)' }],
  ])('are put together from %j', async (cells) =>
    expect((await readOne({ text: TEXT, ...cells })).CreatedAt).toBe(TIME),
  );

  it('come from the id when their zone is unclear', async () => {
    const id = String(BigInt(TIME - 1_288_834_974_657) * 2n ** 22n + 1n);
    expect((await readOne({ id, text: TEXT, date: '2024-01-15 16:00:00 IST' })).CreatedAt).toBe(TIME);
  });

  it('come from the id when their cell is empty', async () => {
    const id = String(BigInt(TIME - 1_288_834_974_657) * 2n ** 22n + 1n);
    expect((await readOne({ id, text: TEXT, date: '' })).CreatedAt).toBe(TIME);
  });

  it('follow --time-zone', async () => {
    expect((await readOne({ text: TEXT, date: '2024-01-15 11:30' }, { 'time-zone': 'Europe/Berlin' })).CreatedAt).toBe(
      TIME,
    );
    await expect(read('', { 'time-zone': 'Mars' })).rejects.toThrow('--time-zone cannot be "Mars"');
  });

  it('are settled by one row at the end of a long file', async () => {
    const { posts } = await read(table([...Array(30_000).fill('01/02/2024'), '13/02/2024']));
    expect(posts).toHaveLength(30_001);
    expect(posts.every(({ Text }, index) => Text === `Post number ${index}`)).toBe(true);
    expect(new Set(posts.map(({ CreatedAt }) => CreatedAt))).toEqual(
      new Set([Date.UTC(2024, 1, 1), Date.UTC(2024, 1, 13)]),
    );
  });

  it('are settled by the ids', async () => {
    const id = String(BigInt(Date.UTC(2024, 0, 2, 9) - 1_288_834_974_657) * 2n ** 22n + 1n);
    expect((await readOne({ id, date: '01/02/2024', text: TEXT })).CreatedAt).toBe(Date.UTC(2024, 0, 2));
  });

  it.each([[['01/02/2024']], [['01/02/2024', '13/02/2024', '02/13/2024']]])(
    'need a flag when they are %j',
    async (dates) => {
      await expect(read(table(dates))).rejects.toThrow(
        /line 2: the date "01\/02\/2024" could be day first.*--date-order/,
      );
      expect((await read(table(dates), { 'date-order': 'month-first' })).posts[0].CreatedAt).toBe(Date.UTC(2024, 0, 2));
    },
  );
});
