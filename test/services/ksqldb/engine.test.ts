import { expect, test } from 'vitest';
import { toRecordBatch } from '../../../src/engines/records.js';
import { listRelations } from '../../../src/store/relations.js';
import { findNew, keysOf } from '../../../src/store/seen.js';
import { post, T0 } from '../../support/fixtures.js';
import { countRecords, openProcess, startCluster } from './support.js';

const SQL = `
  CREATE STREAM rawstream (CreatedAt BIGINT, Id VARCHAR, Network VARCHAR, Text VARCHAR)
    WITH (KAFKA_TOPIC = 'rawtweets', VALUE_FORMAT = 'JSON', TIMESTAMP = 'CreatedAt', PARTITIONS = 4);
  CREATE STREAM engstream WITH (KAFKA_TOPIC = 'engtweets') AS SELECT Id, CreatedAt FROM rawstream;
  CREATE TABLE direct AS SELECT Network, COUNT(*) AS ct FROM rawstream
    WINDOW TUMBLING (SIZE 10 SECONDS, GRACE PERIOD 5 SECONDS) GROUP BY Network;
  CREATE STREAM scored (Id VARCHAR, kind VARCHAR) WITH (KAFKA_TOPIC = 'scored', VALUE_FORMAT = 'JSON', PARTITIONS = 4);
  CREATE TABLE kinds AS SELECT kind, COUNT(*) AS ct FROM scored
    WINDOW TUMBLING (SIZE 5 SECONDS, GRACE PERIOD 2 SECONDS) GROUP BY kind;`;

const range = (count, from = 0) => Array.from({ length: count }, (_, index) => from + index);
const toPosts = (ids) => toRecordBatch(ids.map((id) => ({ key: String(id), time: T0 + id * 1000, value: post(id) })));
const scoreOf = ({ ID, CREATEDAT }) => ({ key: ID, time: CREATEDAT, value: { Id: ID, kind: 'fine' } });
const scoring = (seen = []) => ({
  name: 'scoring',
  topic: 'engtweets',
  columns: ['ID', 'CREATEDAT'],
  outputTopic: 'scored',
  async handle(rows) {
    seen.push(...rows.map(({ ID }) => ID));
    return toRecordBatch(rows.map(scoreOf));
  },
});

/** With `ordered`, ksqlDB closes the tables' windows itself, as on a cluster that an earlier release set up. */
async function setUp(flags = {}, sqlFlags = {}) {
  const cluster = await startCluster();
  const process = await openProcess(cluster.env, flags);
  const { engine, store } = process;
  const { migrations } = (await openProcess(cluster.env, sqlFlags)).engine;
  const migrate = (sql, version) =>
    migrations.exclusively(() => migrations.apply({ version, name: 'x', path: 'x.sql', sql, checksum: '' }, {}));
  await migrate(SQL, 1);
  const catchUp = async () => {
    await engine.settle();
    await engine.fillStore().drain();
  };
  const total = async (table) => {
    await catchUp();
    return (await store.rows(`SELECT sum(ct) AS n FROM ${table}`))[0].n;
  };
  return { ...cluster, ...process, migrate, catchUp, total };
}

test('where ksqlDB closes the windows, a paced replay is all counted, and the same records sent at once are not', async () => {
  const { engine, kafka, total } = await setUp({ partitioning: 'id' }, { partitioning: 'ordered' });
  await engine.publish({ topic: 'rawtweets', records: toPosts(range(100)) });
  expect((await kafka.ranges('rawtweets')).every(({ end }) => end > 0)).toBe(true);
  expect(await total('direct')).toBe(100);

  await kafka.send(
    'rawtweets',
    range(100, 100).map((id) => ({ key: String(id), value: JSON.stringify(post(id)) })),
  );
  expect(await total('direct')).toBeLessThan(200);
});

test('posts that reached Kafka before their position was saved are known at the next start', async () => {
  const { engine, store, env, close } = await setUp();
  await engine.publish({ topic: 'rawtweets', records: toPosts([1]) });
  const crash = () => Promise.reject(new Error('killed'));
  await expect(engine.publish({ topic: 'rawtweets', records: toPosts([2, 3]), alongside: crash })).rejects.toThrow(
    'killed',
  );
  await close();

  await (await openProcess(env, {}, store)).engine.beginInput();
  const keys = keysOf(['2', '3', '4'].map((id) => ({ network: 'x', id, time: 0 })));
  expect(await findNew(store, keys)).toEqual([2]);
});

test('two members share a backlog, keep it in order, and skip what a killed one had written', async () => {
  const { engine, kafka, env, ksqldb, total } = await setUp({}, { partitioning: 'ordered' });
  await engine.publish({ topic: 'rawtweets', records: toPosts([0]) });
  await kafka.send('scored', [{ key: '0', time: T0, value: JSON.stringify({ Id: '0', kind: 'fine' }), partition: 0 }]);
  const seen = [[], []];
  const jobs = [];
  for (const ids of seen) jobs.push((await openProcess(env)).engine.subscribe(scoring(ids)));

  // Posts trickle in until both members have some, which shows that the group has settled.
  let sent = 1;
  while (seen.some((ids) => ids.length === 0)) {
    await engine.publish({ topic: 'rawtweets', records: toPosts(range(20, sent)) });
    sent += 20;
    await engine.settle();
    await jobs[0].drain();
  }
  await ksqldb.pause();
  await engine.publish({ topic: 'rawtweets', records: toPosts(range(200, sent)) });
  sent += 200;
  ksqldb.resume();
  await engine.settle();
  await jobs[1].drain();
  expect(await countRecords(kafka, 'scored')).toBe(sent);
  expect(await total('kinds')).toBe(sent);
});

test("takes a connector's records: 64-bit ids, repeats, bad values and deletions", async () => {
  const { kafka, store, catchUp } = await setUp();
  const status = {
    key: '{"Id":1146304818325028865}',
    value: `{"CreatedAt":${T0},"Id":1146304818325028865,"Text":"Hi"}`,
  };
  await kafka.send('rawtweets', [status, status, { key: 'a', value: 'not JSON' }, { key: 'b', value: '{"Id":"b"}' }]);
  await catchUp();
  await kafka.send('rawtweets', [status, { key: '{"StatusId":1146304818325028865}', value: null }]);
  await catchUp();
  expect(await store.rows('SELECT id, rowtime FROM rawstream')).toEqual([{ ID: '1146304818325028865', ROWTIME: T0 }]);
  expect(await store.rows('SELECT kind, network, subject FROM warble.corrections')).toEqual([
    { kind: 'delete', network: 'x', subject: '1146304818325028865' },
  ]);
});

test('windows are final after their grace, and all are once the input ends in another process', async () => {
  const { env, store, catchUp } = await setUp();
  const ingest = (await openProcess(env)).engine;
  const closed = async () => {
    await catchUp();
    return (await store.read(listRelations)).find(({ name }) => name === 'DIRECT').closedThrough - T0;
  };
  await ingest.publish({ topic: 'rawtweets', records: toPosts([1, 17]) });
  expect(await closed()).toBe(12_000);
  await ingest.endInput();
  expect(await closed()).toBe(20_000);
});

test('the store follows tables that are added and dropped while it runs', async () => {
  const { engine, store, migrate, total, catchUp } = await setUp();
  await engine.publish({ topic: 'rawtweets', records: toPosts(range(30)) });
  expect(await total('direct')).toBe(30);
  await migrate(
    'DROP TABLE direct; CREATE TABLE by_length AS SELECT LEN(Id) AS n, COUNT(*) AS ct FROM rawstream GROUP BY LEN(Id);',
    2,
  );
  await catchUp();
  expect(await store.rows('FROM by_length ORDER BY n')).toEqual([
    { N: 1, CT: 10 },
    { N: 2, CT: 20 },
  ]);
  await expect(store.rows('FROM direct')).rejects.toThrow(/does not exist/);
  expect(await store.rows('SELECT count(*) AS n FROM rawstream')).toEqual([{ n: 30 }]);
});
