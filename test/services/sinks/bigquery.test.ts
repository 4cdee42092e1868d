import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { beforeAll, expect, it } from 'vitest';
import { DAY } from '../../../src/common/time.js';
import { AWKWARD_TEXT, byNumber, EVERY_TYPE, everyType, idsOf, openBench, range } from '../../sinks/support.js';
import { answer, listen } from '../../sources/live/harness.js';
import { post, T0 } from '../../support/fixtures.js';
import { startBigQuery } from '../support-sinks/bigquery.js';
import { deliverThroughOutage, OUTAGE_POSTS } from './outage.js';

let bigquery;
beforeAll(async () => {
  bigquery = await startBigQuery();
});
const values = async (sql) => (await bigquery.query(sql)).map(Object.values);
const ids = async (table) => byNumber((await values(`SELECT id FROM ${table}`)).flat());

/** Passes requests on to the emulator, unless `intercept` gives `[status, body]` for one, as only Google would. */
async function startRelay(intercept) {
  const server = createServer(async (request, response) => {
    const { method, url, headers } = request;
    const body = (await text(request)) || undefined;
    const own = intercept({ url, headers, body: body && JSON.parse(body) });
    if (own) return answer(response, ...own);
    const passed = await fetch(bigquery.url + url, { method, body, headers: { 'content-type': 'application/json' } });
    answer(response, passed.status, await passed.json());
  });
  await listen(server);
  return { ...bigquery.settings, 'bigquery-emulator': `http://127.0.0.1:${server.address().port}` };
}

it('creates its dataset and table, shows a rescored post once in the view, and deletes', async () => {
  const bench = await openBench();
  const deliver = () => bench.deliver(['bigquery:fresh'], bigquery.settings);
  await bench.send('rawtweets', [post(1)]);
  await bench.score([1, 2]);
  await deliver();
  const [metadata] = await (await bigquery.dataset('fresh')).table('sentimentstream').getMetadata();
  expect(metadata.clustering).toEqual({ fields: ['rowtime', 'warble_post'] });

  await bench.engine.restart({ name: 'scoring', outputTopic: 'sentimenttweets' });
  await bench.score([1, 2], { sentiment: 'negative' });
  await deliver();
  expect(
    await values('SELECT id, sentiment, UNIX_MILLIS(createdat) FROM fresh.sentimentstream_latest ORDER BY id'),
  ).toEqual([
    ['1', 'negative', T0 + 1000],
    ['2', 'negative', T0 + 2000],
  ]);
  await bench.erase([1]);
  await deliver();
  expect(await ids('fresh.sentimentstream')).toEqual(['2', '2']);
});

it('takes every kind of column, and adds one that a migration adds', async () => {
  const bench = await openBench(EVERY_TYPE);
  await bench.send('every', [everyType]);
  await bench.deliver(['every=bigquery:types'], bigquery.settings);
  expect(bench.rejected()).toEqual([]);
  const columns =
    'CAST(large AS STRING), CAST(born AS STRING), TO_BASE64(raw), tags, grid, counts, who.name, Odd__name_';
  expect(await values(`SELECT ${columns} FROM types.every`)).toEqual([
    ['9007199254740993', '2024-01-01', 'AAH/', ['a', 'b'], ['[1,2]', '[3]'], '{"a":1}', 'Ann', AWKWARD_TEXT],
  ]);
  await bench.migrate('ALTER STREAM every ADD COLUMN mood VARCHAR;');
  await bench.deliver(['every=bigquery:types'], bigquery.settings);
  const [{ schema }] = await (await bigquery.dataset('types')).table('every').getMetadata();
  expect(schema.fields.at(-1)).toMatchObject({ name: 'mood', type: 'STRING' });
});

it('counts each window once in the daily view, however often it was sent', async () => {
  const fields = { RetweetCount: 2, FavoriteCount: 3, User: { FollowersCount: 10 } };
  for (const _ of range(1, 2)) {
    const bench = await openBench();
    await bench.send('rawtweets', [post(1, fields), post(25, fields), post(2, { ...fields, CreatedAt: T0 + DAY })]);
    await bench.engine.endInput();
    await bench.deliver(['engagement=bigquery:warble-test.bi.engagement'], bigquery.settings);
  }
  expect(
    await values('SELECT CAST(date AS STRING), posts, retweets, followers, likes FROM bi.engagement_daily ORDER BY 1'),
  ).toEqual([
    ['2024-01-01', 2, 4, 20, 6],
    ['2024-01-02', 1, 2, 10, 3],
  ]);
});

it('appends to a table that fits, and says why another does not', async () => {
  const bench = await openBench();
  const dataset = await bigquery.dataset('theirs');
  await dataset.create();
  const schema =
    'id:STRING, hashtag:STRING, note:STRING, rowtime:TIMESTAMP, warble_id:STRING, warble_post:STRING, warble_sent:TIMESTAMP';
  await dataset.createTable('fits', { schema });
  await dataset.table('fits').insert([{ id: '0' }]);
  await dataset.createTable('other', { schema: 'id:INTEGER' });
  await bench.send('rawtweets', [post(1)]);
  await bench.deliver(['hashstream=bigquery:theirs.fits'], bigquery.settings);
  expect(await ids('theirs.fits_latest')).toEqual(['0', '1']);
  await expect(bench.deliver(['hashstream=bigquery:theirs.other'], bigquery.settings)).rejects.toThrow(
    'theirs.other does not fit hashstream: id is INTEGER, not STRING; it lacks hashtag.',
  );
});

it("sends a row again under the same id, keeps to Google's limits, and tells refusals from passing errors", async () => {
  const inserts = [];
  const failures = [
    { index: 0, errors: [{ reason: 'backendError', message: 'Try again.' }] },
    { index: 1, errors: [{ reason: 'invalid', message: 'Out of the bounds of the partitions.' }] },
  ];
  const settings = await startRelay(({ url, headers, body }) => {
    if (headers.authorization) return [400, {}];
    if (!url.includes('insertAll')) return undefined;
    inserts.push(body.rows.map(({ insertId }) => insertId));
    return [200, { insertErrors: failures.splice(0, 1) }];
  });
  const bench = await openBench();
  await bench.score(range(1, 501));
  await bench.deliver(['bigquery:partial'], settings);
  expect(inserts.map(({ length }) => length)).toEqual([500, 500, 1]);
  expect(inserts[1]).toEqual(inserts[0]);
  expect(bench.rejected()).toMatchObject([
    { cause: 'Out of the bounds of the partitions.', content: expect.stringContaining('"id":"2"') },
  ]);
});

it('puts off a deletion while the row is in the streaming buffer', async () => {
  const message =
    'UPDATE or DELETE statement over table would affect rows in the streaming buffer, which is not supported';
  let buffered = true;
  const settings = await startRelay(({ body }) =>
    buffered && JSON.stringify(body)?.includes('DELETE') ? [400, { error: { code: 400, message } }] : undefined,
  );
  const bench = await openBench();
  await bench.send('rawtweets', [post(1), post(2)]);
  await bench.score([1]);
  await bench.deliver(['bigquery:buffer'], settings);
  await bench.erase([1]);
  await bench.score([2]);
  await bench.deliver(['bigquery:buffer'], settings);
  expect(await ids('buffer.sentimentstream')).toEqual(['1', '2']);
  buffered = false;
  await bench.deliver(['bigquery:buffer'], settings);
  expect(await ids('buffer.sentimentstream')).toEqual(['2']);
});

it('shows each post once after it was killed in the middle of a run', async () => {
  await deliverThroughOutage(bigquery, 'bigquery:outage', bigquery.settings);
  expect(await ids('outage.sentimentstream_latest')).toEqual(idsOf(1, OUTAGE_POSTS));
});
