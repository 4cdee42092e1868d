import { expect, onTestFinished, test } from 'vitest';
import { Settings } from '../../../src/common/settings.js';
import { openEmbeddedEngine } from '../../../src/engines/embedded/engine.js';
import { toRecordBatch } from '../../../src/engines/records.js';
import { listRelations } from '../../../src/store/relations.js';
import { Store } from '../../../src/store/store.js';
import { T0, testMonitor } from '../../support/fixtures.js';
import { countRecords, openProcess, startCluster } from './support.js';

const WINDOW = 'WINDOW TUMBLING (SIZE 10 SECONDS, GRACE PERIOD 5 SECONDS)';
const STREAMS = `
  CREATE STREAM rawstream (CreatedAt BIGINT, Id VARCHAR, Tag VARCHAR)
    WITH (KAFKA_TOPIC = 'rawtweets', VALUE_FORMAT = 'JSON', TIMESTAMP = 'CreatedAt', PARTITIONS = 4, RETENTION_MS = -1);
  CREATE STREAM scoringstream WITH (KAFKA_TOPIC = 'scoringtweets') AS
    SELECT Id, CreatedAt, Tag FROM rawstream WHERE Tag <> 'a';`;
const count = (name, from, window = WINDOW, where = '') =>
  `CREATE TABLE ${name} AS SELECT Tag, COUNT(*) AS ct FROM ${from} ${window} ${where} GROUP BY Tag;`;
const SCORES = `
  CREATE STREAM scores (Id VARCHAR, Tag VARCHAR) WITH (KAFKA_TOPIC = 'sentimenttweets', VALUE_FORMAT = 'JSON', PARTITIONS = 4);
  ${count('of_scores', 'scores')}`;
const scoring = (before = async () => undefined) => ({
  name: 'scoring',
  topic: 'scoringtweets',
  columns: ['ID', 'CREATEDAT', 'TAG'],
  outputTopic: 'sentimenttweets',
  async handle(rows) {
    await before(rows);
    return toRecordBatch(
      rows.map(({ ID, CREATEDAT, TAG }) => ({ key: ID, time: CREATEDAT, value: { Id: ID, Tag: TAG } })),
    );
  },
});

const range = (length, from = 0) => Array.from({ length }, (_, index) => from + index);
const postAt = (id, time, Tag = 'bcd'[id % 3]) => ({
  key: String(id),
  time,
  value: { CreatedAt: time, Id: String(id), Tag },
});
const everySecond = (length, start = T0) => range(length).map((id) => postAt(id, start + id * 1000));

function drive({ engine, store, ...rest }) {
  const catchUp = async () => {
    await engine.settle();
    await engine.fillStore()?.drain();
  };
  return {
    engine,
    store,
    ...rest,
    catchUp,
    migrate: (sql, version = 1) =>
      engine.migrations.exclusively(() =>
        engine.migrations.apply({ version, name: 'x', path: 'x.sql', sql, checksum: '' }, {}),
      ),
    publish: (posts) => engine.publish({ topic: 'rawtweets', records: toRecordBatch(posts) }),
    rows: async (name) => catchUp().then(() => store.rows(`FROM ${name} ORDER BY ALL`)),
    total: async (name) => catchUp().then(async () => (await store.rows(`SELECT sum(ct) AS n FROM ${name}`))[0].n),
  };
}

const open = async (env, flags, store) => drive(await openProcess(env, flags, store));

async function openEmbedded() {
  const store = await Store.inMemory();
  const { signal } = new AbortController();
  const engine = await openEmbeddedEngine({ store, monitor: testMonitor(), settings: new Settings(), signal });
  onTestFinished(() => engine.close().then(() => store.close()));
  return drive({ engine, store });
}

/** Sends SQL as it is written, as Warble did before it adapted any. */
async function sendAsItIs({ url }, ksql) {
  const response = await fetch(`${url}/ksql`, { method: 'POST', body: JSON.stringify({ ksql }) });
  expect(response.status, await response.text()).toBe(200);
}

test('an outage under live posts costs a table as it is written some of them, and an adapted one none', async () => {
  const { env, ksqldb, kafka } = await startCluster();
  const { migrate, publish, total, monitor } = await open(env, { partitioning: 'id' });
  await migrate(`${STREAMS} ${count('direct', 'rawstream')} ${count('indirect', 'scoringstream')}`);
  await sendAsItIs(ksqldb, count('as_written', 'rawstream'));
  await ksqldb.pause();
  await publish(everySecond(200, Date.now()));
  ksqldb.resume();
  expect((await kafka.ranges('rawtweets')).map(({ end }) => end > 20)).toEqual([true, true, true, true]);
  expect(await total('as_written')).toBeLessThan(200);
  expect([await total('direct'), await total('indirect')]).toEqual([200, 200]);
  expect(monitor.messages).toContainEqual(expect.stringContaining('The order of rawtweets matters to as_written'));
});

test('a table that is added later counts every stored post, which one as it is written does not', async () => {
  const { env, ksqldb } = await startCluster();
  const { migrate, publish, total } = await open(env);
  await migrate(STREAMS);
  await publish(everySecond(200));
  await sendAsItIs(ksqldb, count('as_written', 'rawstream'));
  await migrate(`${count('direct', 'rawstream')} ${count('indirect', 'scoringstream')}`, 2);
  expect(await total('as_written')).toBeLessThan(200);
  expect([await total('direct'), await total('indirect')]).toEqual([200, 200]);
});

test('a cluster with older tables keeps its posts in order, until they are made again', async () => {
  const { env, ksqldb, kafka } = await startCluster();
  await sendAsItIs(ksqldb, `${STREAMS} ${count('older', 'rawstream')}`);
  const { migrate, publish, total, engine } = await open(env);
  const used = async () => (await kafka.ranges('rawtweets')).filter(({ end }) => end > 0).length;
  const posts = everySecond(200);
  await publish(posts.slice(0, 100));
  expect([await used(), await total('older')]).toEqual([1, 100]);
  await engine.beginReplay(T0 - 60_000);
  await expect(publish([postAt(999, T0 - 60_000)])).rejects.toThrow('would drop them from every table');

  await migrate(`DROP TABLE older; ${count('older', 'rawstream')}`);
  await publish(posts.slice(100));
  expect([await used(), await total('older')]).toEqual([4, 200]);
});

test('late posts count where they do on the embedded engine: in sparse tables, behind a job, and in a replay', async () => {
  const { env } = await startCluster();
  const sql = `${STREAMS} ${SCORES} ${count('direct', 'rawstream')} ${count('indirect', 'scoringstream')}
    ${count('sparse', 'rawstream', WINDOW, "WHERE Tag = 'rare' OR Tag = 'never'")}
    ${count('patient', 'rawstream', 'WINDOW TUMBLING (SIZE 10 SECONDS)')}`;
  const tagOf = (id) => (id % 23 === 0 ? 'rare' : id % 40 < 25 ? 'a' : 'b');
  const posts = range(400).map((id) =>
    postAt(id, T0 + id * 1000 - (id % 3 === 0 ? (id * 7919) % 45_000 : 0), tagOf(id)),
  );
  const results = [];
  for (const { migrate, publish, engine, rows, catchUp, total } of [await openEmbedded(), await open(env)]) {
    await migrate(sql);
    const job = engine.subscribe(scoring());
    for (let from = 0; from < posts.length; from += 70) await publish(posts.slice(from, from + 70));
    await engine.beginReplay(T0 - 500_000);
    await publish([postAt(1000, T0 - 500_000), postAt(1001, T0 - 400_000), postAt(1002, T0 - 450_000)]);
    await catchUp();
    await job.drain();
    await job.stop();
    await migrate(count('added', 'rawstream'), 2);
    const result = {};
    for (const name of ['rawstream', 'direct', 'indirect', 'sparse', 'patient', 'of_scores', 'added'])
      result[name] = await rows(name);
    results.push(result);
    expect(await total('patient')).toBe(403);
    expect(await total('direct')).toBeLessThan(350);
  }
  expect(results[1]).toEqual(results[0]);
});

test('a post that is late stays so after a restart', async () => {
  const { env } = await startCluster();
  const first = await open(env);
  await first.migrate(`${STREAMS} ${count('direct', 'rawstream')}`);
  await first.publish([postAt(1, T0 + 60_000)]);
  await first.close();
  const { publish, total, rows } = await open(env, {}, first.store);
  await publish([postAt(2, T0), postAt(3, T0 + 55_000)]);
  expect([await total('direct'), (await rows('rawstream')).length]).toEqual([2, 3]);
});

test("a window of a job's table is final only once the job has done every partition that far", async () => {
  const { env, kafka } = await startCluster();
  const { migrate, publish, engine, store, catchUp } = await open(env);
  await migrate(`${STREAMS} ${SCORES} ${count('direct', 'rawstream')}`);
  const closed = async () => {
    await catchUp();
    const tables = (await store.read(listRelations)).filter(({ window }) => window);
    return Object.fromEntries(tables.map(({ name, closedThrough }) => [name, closedThrough - T0]));
  };
  await publish(everySecond(21));
  const first = engine.subscribe(scoring());
  await catchUp();
  await first.drain();
  await first.stop();
  expect(await closed()).toEqual({ DIRECT: 15_000, OF_SCORES: 15_000 });

  // Another member has scored the newest post, while this one is down.
  await publish(everySecond(61).slice(21));
  await kafka.send('sentimenttweets', [{ key: '60', time: T0 + 60_000, value: '{"Id":"60","Tag":"b"}' }]);
  expect(await closed()).toEqual({ DIRECT: 55_000, OF_SCORES: 15_000 });
  await engine.subscribe(scoring()).drain();
  expect(await closed()).toEqual({ DIRECT: 55_000, OF_SCORES: 55_000 });
});

test('what is dropped and made again starts empty, where the server alone writes on after the old rows', async () => {
  const { env, ksqldb, kafka } = await startCluster();
  const { migrate, publish, total, rows, catchUp } = await open(env);
  const copy = (name) => `CREATE STREAM ${name} AS SELECT Id FROM rawstream;`;
  await migrate(`${STREAMS} ${copy('ids')} ${copy('as_written')} ${count('direct', 'rawstream')}`);
  await publish(everySecond(50));
  await catchUp();
  await sendAsItIs(ksqldb, `DROP STREAM as_written; ${copy('as_written')}`);
  await migrate('DROP STREAM ids; DROP TABLE direct;', 2);
  expect(await countRecords(kafka, 'IDS')).toBe(50);
  await migrate(`${copy('ids')} ${count('direct', 'rawstream', 'WINDOW TUMBLING (SIZE 1 MINUTE)')}`, 3);
  expect(await rows('as_written')).toHaveLength(100);
  expect(await rows('ids')).toHaveLength(50);
  expect(await total('direct')).toBe(50);
});

test('a topic is not deleted once a declared stream has taken it over, nor while a table reads it', async () => {
  const { env, kafka } = await startCluster();
  const { migrate, publish, catchUp } = await open(env);
  await migrate(`${STREAMS} CREATE STREAM ids AS SELECT Id FROM rawstream; ${count('indirect', 'scoringstream')}`);
  await publish(everySecond(10));
  await catchUp();
  await migrate(
    `DROP STREAM ids; CREATE STREAM kept (Id VARCHAR) WITH (KAFKA_TOPIC = 'IDS', VALUE_FORMAT = 'JSON');
     DROP STREAM kept; CREATE STREAM ids AS SELECT Id FROM rawstream;`,
    2,
  );
  await catchUp();
  expect(await countRecords(kafka, 'IDS')).toBe(20);

  await expect(migrate('DROP STREAM scoringstream;', 3)).rejects.toThrow(/still used by CTAS_INDIRECT/);
  await migrate('DROP TABLE indirect; DROP STREAM scoringstream DELETE TOPIC;', 3);
  expect(await kafka.topics()).not.toContain('scoringtweets');
});

test("a window's RETENTION erases no results of a replay, as it does in a table as it is written", async () => {
  const { env, ksqldb, kafka } = await startCluster();
  const window = 'WINDOW TUMBLING (SIZE 1 MINUTE, RETENTION 7 DAYS)';
  const { migrate, publish, engine } = await open(env);
  await migrate(`${STREAMS} ${count('adapted', 'rawstream', window)}`);
  const ordered = await open(env, { partitioning: 'ordered' });
  await ordered.migrate(count('in_order', 'rawstream', window), 2);
  expect(ordered.monitor.messages).toContainEqual(expect.stringContaining('IN_ORDER needs its rows in order'));
  await publish(everySecond(50));
  await engine.settle();
  await sendAsItIs(ksqldb, count('as_written', 'rawstream', window));
  const isErased = async () => {
    const ranges = await kafka.ranges('AS_WRITTEN');
    return ranges.some(({ end }) => end > 0) && ranges.every(({ start, end }) => start === end);
  };
  await expect.poll(isErased, { timeout: 120_000 }).toBe(true);
  const { total } = await open(env);
  expect([await total('adapted'), await total('in_order')]).toEqual([50, 50]);
});

test('migrations name the paused query that would hold them up, and go on once it is resumed', async () => {
  const { env, ksqldb } = await startCluster();
  const { migrate, engine } = await open(env);
  await migrate(STREAMS);
  await sendAsItIs(ksqldb, 'PAUSE ALL;');
  const { message, remedy } = await migrate(count('direct', 'rawstream'), 2).catch((error) => error);
  expect(message).toContain('MIGRATION_SCHEMA_VERSIONS is paused');
  await sendAsItIs(ksqldb, /RESUME \w+;/.exec(`${message} ${remedy}`)[0]);
  await migrate(count('direct', 'rawstream'), 2);
  expect((await engine.migrations.history()).map(({ state }) => state)).toEqual(['MIGRATED', 'MIGRATED']);
});
