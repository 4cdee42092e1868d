import { cpSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { query, warble } from '../support/cli.js';
import { jsonLines, post, T0, tempFile, tempFolder } from '../support/fixtures.js';
import { eventually, MINUTE, serve } from './support.js';

function sqlFolder(edits) {
  const folder = tempFolder();
  cpSync(new URL('../../ksql', import.meta.url), folder, { recursive: true });
  if (edits) writeFileSync(join(folder, 'V000100__edits.sql'), edits);
  return folder;
}

const geoCount = (cells, count) => `
  DROP TABLE geo_count;
  CREATE TABLE geo_count WITH (KAFKA_TOPIC = 'geo_count', KEY_FORMAT = 'JSON') AS
    SELECT FLOOR(GeoLocation->Latitude * ${cells}) AS lat_cell, FLOOR(GeoLocation->Longitude * ${cells}) AS lon_cell,
           COUNT(*) AS ${count}
    FROM rawstream WINDOW TUMBLING (SIZE 5 SECONDS, GRACE PERIOD 1 SECOND) WHERE GeoLocation IS NOT NULL
    GROUP BY FLOOR(GeoLocation->Latitude * ${cells}), FLOOR(GeoLocation->Longitude * ${cells});`;
const inParis = (second, fields = {}) =>
  post(second, { GeoLocation: { Latitude: 48.857, Longitude: 2.352 }, ...fields });

describe('with edited SQL', () => {
  const EDITS = `
    DROP TABLE count_user_verified;
    CREATE TABLE count_user_verified AS SELECT User->ScreenName AS user_screenname, COUNT(*) AS count_tweets
      FROM rawstream WINDOW TUMBLING (SIZE 5 MINUTES) WHERE User->FollowersCount > 100 GROUP BY User->ScreenName;
    DROP TABLE hash_cloud; DROP STREAM enghashstream DELETE TOPIC; DROP STREAM engstream DELETE TOPIC;
    CREATE STREAM engstream WITH (KAFKA_TOPIC = 'engtweets') AS
      SELECT CreatedAt, Id, User->Name AS user_name, Text, HashtagEntities AS hashtag FROM rawstream WHERE Lang = 'es';
    CREATE STREAM enghashstream AS SELECT Id, LCASE(EXPLODE(hashtag)->Text) AS tag FROM engstream;
    CREATE TABLE hash_cloud AS SELECT tag, COUNT(*) AS ct FROM enghashstream
      WINDOW HOPPING (SIZE 60 MINUTES, ADVANCE BY 5 MINUTES) WHERE tag <> 'spam' GROUP BY tag;
    DROP TABLE engagement;
    CREATE TABLE engagement AS SELECT Network, COUNT(*) AS posts, MAX(RetweetCount) AS retweets,
      LATEST_BY_OFFSET(FavoriteCount) AS likes, COUNT_DISTINCT(User->ScreenName) AS followers
      FROM rawstream WINDOW TUMBLING (SIZE 3 MINUTES) GROUP BY Network HAVING COUNT(*) > 2;
    DROP TABLE country_count;
    CREATE TABLE country_count AS SELECT place_country_code, COUNT(*) * 2 AS ct FROM locstream
      WINDOW TUMBLING (SIZE 4 MINUTES) GROUP BY place_country_code;
    DROP TABLE sentiment_count;
    CREATE TABLE sentiment_count AS SELECT sentiment, COUNT(*) * 3 AS ct, COUNT(*) AS polarity_thousandths
      FROM sentimentstream WINDOW TUMBLING (SIZE 2 MINUTES) GROUP BY sentiment;
    DROP TABLE hash_count;
    CREATE STREAM anonymous_tags AS SELECT hashtag FROM hashstream;
    CREATE TABLE hash_count AS SELECT hashtag, COUNT(*) AS ct FROM anonymous_tags
      WINDOW TUMBLING (SIZE 10 MINUTES) GROUP BY hashtag;
    ${geoCount(100, 'ct')}`;
  const posts = Array.from({ length: 300 }, (_, index) =>
    inParis(index * 25, {
      Lang: index % 3 ? 'es' : 'en',
      RetweetCount: index % 11,
      FavoriteCount: index % 13,
      Place: { Country: 'France', CountryCode: 'FR' },
      User: { Name: 'A', ScreenName: `user${index % 4}`, Verified: index % 4 === 0, FollowersCount: (index % 4) * 100 },
      HashtagEntities: [{ Text: 'spam' }, { Text: `tag${index % 12}` }],
    }),
  );
  // A row with no key is in no table, however it is counted.
  posts.push(post(7476, { User: { FollowersCount: 300 }, HashtagEntities: [{ Text: 'spam' }] }));
  let server;
  beforeAll(async () => {
    server = await serve(posts, ['--ksql', sqlFolder(EDITS)]);
  });
  afterAll(() => server.stop());

  const brushed = (from, to) => `from=${T0 + from * MINUTE}&to=${T0 + to * MINUTE}`;
  it.each(['period=1h', 'period=all', 'period=15m', brushed(61.5, 83.2), brushed(70.2, 71.7)])(
    'a filter that matches every post changes no panel, for %s',
    async (period) => {
      for (const panel of [
        'cloud?tags=english&',
        'countries?',
        'places?',
        'activity?',
        'sentiment?',
        'languages?',
        'reactions?',
        'accounts?',
        'posts?',
      ]) {
        const { relations, ...whole } = await server.get(`${panel}${period}`);
        expect(relations, panel).not.toEqual([]);
        expect(whole.error, panel).toBeUndefined();
        for (const filter of ['network=x', 'hashtag=spam']) {
          const { relations: _, ...filtered } = await server.get(`${panel}${period}&${filter}`);
          expect(filtered, `${panel}${filter}`).toEqual(whole);
        }
      }
    },
  );

  it("a filtered list follows its table's WHERE", async () => {
    expect((await server.get('accounts?period=all&language=en')).accounts).toEqual([
      { author: 'user2', posts: 25 },
      { author: 'user3', posts: 25 },
    ]);
    const { words } = await server.get('cloud?tags=english&period=all&hashtag=tag1');
    expect(words).toMatchObject([{ tag: 'tag1', count: 25 }]);
  });

  it('Paris stays in Paris on a finer grid', async () => {
    const paris = { lat: 48.85, lon: 2.35 };
    expect(await server.get('places?period=all')).toMatchObject({ cells: [paris], cellSize: { lat: 0.01, lon: 0.01 } });
    expect(await query(server.data, 'SELECT DISTINCT coordinates FROM geo_events')).toEqual([{ coordinates: paris }]);
  });

  it('the labels name the language that engstream selects', async () => {
    expect((await server.get('status')).selection).toEqual({ name: 'Spanish', description: 'Spanish posts' });
  });

  it('a table that cannot be counted again says that filters do not apply', async () => {
    expect((await server.get('cloud?tags=all&period=15m')).words[0].tag).toBe('spam');
    expect((await server.get('cloud?tags=all&network=x')).error).toMatch(/^Filters do not apply .* hash_count /);
  });
});

it('serves a ksql/ that ends at V000008', async () => {
  const folder = sqlFolder();
  for (const file of readdirSync(folder).filter((name) => name > 'V000009')) rmSync(join(folder, file));
  const server = await serve([post(1), post(2, { FavoriteCount: 1 }), post(3)], ['--ksql', folder]);
  const [top] = (await server.get('posts?order=top')).posts;
  expect(top).toMatchObject({ id: '2', replies: null, quotes: null, warning: null, refersTo: [] });
  expect((await server.get('sentiment')).total).toMatchObject({ positive: 3, margin: null });
  for (const panel of ['languages', 'reactions']) expect((await server.get(panel)).error).toMatch(/does not define/);
  await server.stop();
});

describe('a migration that renames geo_count.ct', () => {
  const LACK = 'needs geo_count, which has no column ct.';

  it('says so, stops the map alone, and lets it carry on when the column is back', async () => {
    const folder = sqlFolder();
    const server = await serve(undefined, ['--ksql', folder]);
    const troubles = async () => (await server.get('status')).troubles;
    const events = async () => (await server.get('relation?name=geo_events')).rows.length;
    server.feed([inParis(1), inParis(20)]);
    await eventually(events).toBe(1);

    writeFileSync(join(folder, 'V000100__rename.sql'), geoCount(10, 'posts'));
    await server.waitFor(new RegExp(`V000100__rename.sql: The job map feed stops, as it ${LACK}`));
    await eventually(troubles).toEqual(['The job map feed is retrying.']);
    server.feed([inParis(40), inParis(60)]);
    await eventually(async () => (await server.get('posts?scored=true')).posts.length).toBe(4);
    expect(await server.get('places')).toEqual({ error: `This panel ${LACK}` });
    expect((await server.get('health')).parts.find(({ name }) => name === 'map feed').detail).toContain(LACK);
    expect((await fetch(`${server.url}/healthz`)).status).toBe(200);
    expect(await events()).toBe(1);

    writeFileSync(join(folder, 'V000101__back.sql'), geoCount(100, 'ct'));
    await eventually(events).toBe(3);
    expect(await troubles()).toEqual([]);
    expect((await server.stop()).code).toBe(0);
  });

  it('is named by "migrate apply", and stops no later start', async () => {
    const flags = ['--data', tempFolder(), '--ksql', sqlFolder(geoCount(10, 'posts'))];
    const { stderr } = await warble(['migrate', 'apply', '--dry-run', ...flags]);
    expect(stderr.match(/The .* stops/g)).toEqual(['The job map feed stops', 'The panel places stops']);
    for (const second of [1, 20]) {
      const run = await warble([
        'run',
        tempFile('posts.jsonl', jsonLines([inParis(second)])),
        '--once',
        '--json',
        ...flags,
      ]);
      expect([run.code, JSON.parse(run.stdout).stored]).toEqual([0, 1]);
      expect(run.stderr).toContain(`job map feed: Stopped, as it ${LACK}`);
    }
  });
});
