import { beforeAll, expect, it } from 'vitest';
import { DAY } from '../../../src/common/time.js';
import { AWKWARD_TEXT, byNumber, EVERY_TYPE, everyType, idsOf, openBench, range } from '../../sinks/support.js';
import { post, T0 } from '../../support/fixtures.js';
import { startCassandra } from '../support-sinks/cassandra.js';
import { deliverThroughOutage, OUTAGE_POSTS } from './outage.js';

let cassandra;
beforeAll(async () => {
  cassandra = await startCassandra();
});
const spec = (target) => `cassandra:${cassandra.address}/${target}`;
const ids = async (table) =>
  (await cassandra.query(`SELECT warble_id FROM ${table}`)).map((row) => row.warble_id).sort();

it('creates its keyspace and table, spreads a minute over partitions, and doubles no row that comes again', async () => {
  for (const sentiment of ['positive', 'negative']) {
    const bench = await openBench();
    await bench.score(range(1, 119), { sentiment });
    await bench.deliver([spec('warble')]);
  }
  const rows = await cassandra.query('SELECT * FROM warble.sentimentstream');
  expect(rows.map(({ sentiment }) => sentiment)).toEqual(range(1, 119).map(() => 'negative'));
  expect(new Set(rows.map(({ warble_minute }) => Number(warble_minute))).size).toBe(2);
  expect(new Set(rows.map(({ warble_shard }) => warble_shard)).size).toBe(16);
});

it('takes every kind of column, rejects a row that it cannot hold, and adds a new column', async () => {
  const bench = await openBench(EVERY_TYPE);
  await bench.send('every', [{ Id: 'x'.repeat(70_000), CreatedAt: T0 }, everyType]);
  await bench.deliver([`every=${spec('warble')}`]);
  const [row, ...others] = await cassandra.query('SELECT * FROM warble.every');
  expect([others, bench.rejected().length]).toEqual([[], 1]);
  expect([row.large, row.price, row.born, row.alarm].map(String)).toEqual([
    '9007199254740993',
    '12.50',
    '2024-01-01',
    '01:00:00',
  ]);
  expect(row).toMatchObject({
    seen: new Date(T0 + 5),
    raw: Buffer.from([0, 1, 255]),
    tags: '["a",null,"b"]',
    'Odd "name"': AWKWARD_TEXT,
  });

  await bench.migrate('ALTER STREAM every ADD COLUMN mood VARCHAR;');
  await bench.send('every', [{ ...everyType, Id: '2', mood: 'calm' }]);
  await bench.deliver([`every=${spec('warble')}`]);
  expect((await cassandra.query('SELECT mood FROM warble.every')).map(({ mood }) => mood).sort()).toEqual([
    'calm',
    null,
  ]);
});

it("erases all of a post's rows, whatever their time, and delivers tables", async () => {
  const bench = await openBench();
  await bench.migrate(`CREATE STREAM joined WITH (TIMESTAMP = 'since') AS SELECT Id, User->CreatedAt AS since FROM rawstream;
    CREATE TABLE totals AS SELECT Lang, COUNT(*) AS ct FROM rawstream GROUP BY Lang;`);
  const sinks = ['hashstream', 'joined', 'engagement', 'totals'].map((name) => `${name}=${spec('warble')}`);
  const fields = { HashtagEntities: [{ Text: 'a' }, { Text: 'b' }], User: { CreatedAt: T0 - DAY } };
  await bench.send('rawtweets', [post(1, fields), post(2, fields)]);
  await bench.engine.endInput();
  await bench.deliver(sinks);
  await bench.erase([1]);
  await bench.deliver(sinks);
  expect([await ids('warble.hashstream'), await ids('warble.joined')]).toEqual([['2', '2#2'], ['2']]);
  expect([await ids('warble.engagement'), await ids('warble.totals')]).toEqual([[`${T0}:x`], ['en']]);
});

it('says why a table does not fit, and that a data centre is unknown', async () => {
  const bench = await openBench();
  await cassandra.query('CREATE TABLE warble.other (id int PRIMARY KEY)');
  await expect(bench.deliver([spec('warble.other')])).rejects.toThrow(/id is int, not text; its key is not/);
  await expect(bench.deliver([spec('warble')], { 'cassandra-datacenter': 'mars' })).rejects.toThrow(
    /--cassandra-datacenter/,
  );
});

it('has each post once after it was killed in the middle of a run', async () => {
  await deliverThroughOutage(cassandra, spec('warble.outage'));
  expect(byNumber(await ids('warble.outage'))).toEqual(idsOf(1, OUTAGE_POSTS));
});
