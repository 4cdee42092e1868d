import { copyFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import kafkajs from 'kafkajs';
import { expect, test } from 'vitest';
import { packagePath } from '../../../src/common/paths.js';
import { toRecordBatch } from '../../../src/engines/records.js';
import { readMigrations } from '../../../src/migrations/files.js';
import { listRelations } from '../../../src/store/relations.js';
import { query, runOnce, startWarble, warble } from '../../support/cli.js';
import { jsonLines, post, T0, tempFile, tempFolder } from '../../support/fixtures.js';
import { installConfluentClient } from '../support/install.js';
import { CLIENTS } from '../support/kafka.js';
import { countRecords, openProcess, startCluster } from './support.js';

const patience = { timeout: 300_000, interval: 200 };
const range = (count, from = 0) => Array.from({ length: count }, (_, index) => from + index);

const SQL = `
  CREATE STREAM rawstream (CreatedAt BIGINT, Id VARCHAR, Network VARCHAR)
    WITH (KAFKA_TOPIC = 'rawtweets', VALUE_FORMAT = 'JSON', TIMESTAMP = 'CreatedAt', PARTITIONS = 4);
  CREATE STREAM rare AS SELECT Id FROM rawstream WHERE CreatedAt % 10000 = 0;
  CREATE STREAM tripled AS SELECT Id, EXPLODE(ARRAY[1, 2, 3]) AS n FROM rawstream;
  CREATE TABLE counts AS SELECT Network, COUNT(*) AS ct FROM rawstream
    WINDOW TUMBLING (SIZE 1 MINUTE, GRACE PERIOD 1 HOUR) GROUP BY Network;`;

async function setUp(client = undefined, options = {}) {
  const cluster = await startCluster(client, options);
  const { engine } = await openProcess(cluster.env, { partitioning: 'id' });
  const migrate = (sql, version) =>
    engine.migrations.exclusively(() =>
      engine.migrations.apply({ version, name: 'x', path: 'x.sql', sql, checksum: '' }, {}),
    );
  await migrate(SQL, 1);
  const publish = async (ids) => {
    const records = toRecordBatch(ids.map((id) => ({ key: String(id), time: T0 + id * 1000, value: post(id) })));
    await engine.publish({ topic: 'rawtweets', records });
    await engine.settle();
  };
  return { ...cluster, migrate, publish };
}

/** A cluster for some of the files of ksql/, as each query costs the stand-in an engine. */
async function startWithShipped(...versions) {
  const folder = tempFolder();
  for (const { version, path } of readMigrations(packagePath('ksql')))
    if (versions.includes(version)) copyFileSync(path, join(folder, basename(path)));
  const cluster = await startCluster();
  return { ...cluster, env: { ...cluster.env, WARBLE_KSQL: folder } };
}

/** Expects that each stream has no more than `most` rows, and that those are all of its rows from `keptFrom` on. */
async function expectNewest(store, posts, most) {
  const relations = await store.read(listRelations);
  const rowsOf = { RAWSTREAM: (id) => [id], RARE: (id) => (id % 10 === 0 ? [id] : []), TRIPLED: (id) => [id, id, id] };
  const keptFrom = (stream) => relations.find(({ name }) => name === stream).keptFrom;
  for (const [name, rows] of Object.entries(rowsOf)) {
    const held = (await store.rows(`SELECT id::INT AS id FROM ${name} ORDER BY id`)).map(({ id }) => id);
    const first = (keptFrom(name) - T0) / 1000;
    expect(
      held.filter((id) => id !== first),
      name,
    ).toEqual(
      range(posts)
        .filter((id) => id > first)
        .flatMap(rows),
    );
    expect(held.length, name).toBeGreaterThan(0);
    expect(held.length, name).toBeLessThanOrEqual(most);
    // A deletion would not find the rows of a post that has gone.
    expect(keptFrom(name), name).toBeGreaterThanOrEqual(keptFrom('RAWSTREAM'));
  }
  expect(await store.rows('SELECT sum(ct) AS n FROM counts')).toEqual([{ n: posts }]);
  expect((await store.rows('SELECT count(*) AS n FROM warble.seen'))[0].n).toBeLessThanOrEqual(most);
}

test('a bounded store has whole tables and the newest rows of each stream, and can become whole', async () => {
  const { env, publish } = await setUp();
  await publish(range(2000));
  const { engine, store, close } = await openProcess(env);
  const filling = engine.fillStore({ keepRows: 600 });
  await filling.drain();
  await expectNewest(store, 2000, 600);
  // What it skipped was never written.
  expect((await store.read(listRelations)).find(({ name }) => name === 'RAWSTREAM').lastOffset).toBeLessThanOrEqual(
    450,
  );

  for (const from of [2000, 2190, 2380]) {
    await publish(range(190, from));
    await filling.drain();
    await expectNewest(store, from + 190, 600);
  }
  await close();

  const counted = 'SELECT (SELECT count(*) FROM rawstream) AS posts, (SELECT count(*) FROM tripled) AS tripled';
  const whole = await openProcess(env, {}, store);
  await whole.engine.fillStore().drain();
  expect(await store.rows(counted)).toEqual([{ posts: 2570, tripled: 7710 }]);
  await whole.close();

  const again = await openProcess(env, {}, store);
  await again.engine.fillStore({ keepRows: 600 }).drain();
  expect(await store.rows(counted)).toEqual([{ posts: 2570, tripled: 7710 }]);
  expect(again.monitor.messages).toContainEqual(expect.stringContaining('--keep-rows needs a new data folder'));
});

const ask = async ({ url }, ksql) =>
  (await fetch(`${url}/ksql`, { method: 'POST', body: JSON.stringify({ ksql }) })).json();

test.each(CLIENTS)('with %s, exactly-once queries give each row once to the store and to a job', async (client) => {
  if (client === 'confluent') await installConfluentClient();
  const { env, kafka, publish } = await setUp(client, { exactlyOnce: true });
  const { engine, store } = await openProcess(env);
  const handled = [];
  const job = engine.subscribe({
    name: 'test',
    topic: 'RARE',
    columns: ['ID'],
    handle: async (rows) => void handled.push(...rows.map(({ ID }) => Number(ID))),
  });
  for (const from of [0, 100]) {
    await publish(range(100, from));
    await Promise.all([engine.fillStore().drain(), job.drain()]);
  }
  expect(await countRecords(kafka, 'TRIPLED')).toBeGreaterThan(1200);
  const counted = 'SELECT (SELECT count(*) FROM tripled) AS tripled, (SELECT sum(ct) FROM counts) AS posts';
  expect(await store.rows(counted)).toEqual([{ tripled: 600, posts: 200 }]);
  expect(handled.sort((a, b) => a - b)).toEqual(range(20).map((n) => n * 10));
});

test('a stream that is dropped with its topic causes a running page no warning, and holds up nothing', async () => {
  const { env, ksqldb, migrate, publish } = await setUp();
  const { engine, store, monitor } = await openProcess(env);
  const filling = engine.fillStore();
  await publish(range(100));
  await filling.drain();

  await migrate('DROP STREAM rare DELETE TOPIC; DROP TABLE counts DELETE TOPIC;', 2);
  expect((await ask(ksqldb, 'SHOW TOPICS;'))[0].topics.map(({ name }) => name)).not.toContain('RARE');
  const settled = filling.settleTables(new AbortController().signal);
  await publish(range(100, 100));
  await settled;
  await expect.poll(() => store.rows('SELECT count(*) AS n FROM rawstream'), patience).toEqual([{ n: 200 }]);
  await expect
    .poll(async () => (await store.read(listRelations)).map(({ name }) => name), patience)
    .toEqual(['RAWSTREAM', 'TRIPLED']);
  expect(monitor.messages.filter((message) => message.includes('Kafka'))).toEqual([]);
});

test('a paused query shows as paused, with its lag, although ksqlDB calls it running', async () => {
  const { env, ksqldb, kafka } = await startWithShipped(1, 2);
  const page = startWarble(['run', '--role', 'page', '--port', '0'], { env });
  const url = await page.url();
  const get = async (path) => (await fetch(`${url}/${path}`)).json();
  const shown = async () => (await get('api/health')).queries.find(({ relation }) => relation === 'ENGSTREAM');
  await expect.poll(shown, patience).toMatchObject({ state: 'running', lag: 0 });
  const { id } = await shown();

  await ask(ksqldb, `PAUSE ${id};`);
  expect((await ask(ksqldb, 'DESCRIBE engstream;'))[0].sourceDescription.writeQueries[0].state).toBe('RUNNING');
  await kafka.send(
    'rawtweets',
    range(7).map((n) => ({ key: String(n), value: JSON.stringify(post(n)) })),
  );
  await expect.poll(shown, patience).toMatchObject({ state: 'paused', lag: 7 });
  await page.waitFor(new RegExp(`RESUME ${id};`));
  expect((await get('api/status')).troubles).toEqual(['ksqlDB has paused engstream.']);
  expect(await get('healthz')).toEqual({ status: 'degraded' });
  const metrics = await (await fetch(`${url}/metrics`)).text();
  expect(metrics).toContain(`warble_query_up{relation="ENGSTREAM",query="${id}"} 0\n`);
  expect(metrics).toContain(`warble_query_lag_records{relation="ENGSTREAM",query="${id}"} 7\n`);

  await ask(ksqldb, `RESUME ${id};`);
  await expect.poll(shown, patience).toMatchObject({ state: 'running', lag: 0 });
  expect(await get('healthz')).toEqual({ status: 'ok' });
  expect(await page.stop()).toMatchObject({ code: 0 });
});

test('a bounded page counts every post, says when a filter does not, and finds what a table lacks', async () => {
  const { env, kafka } = await startWithShipped(1, 5);
  await runOnce([tempFile('posts.jsonl', jsonLines(range(1500, 1).map((id) => post(id)))), '--role', 'ingest'], {
    env,
  });
  // As if ksqlDB had dropped the ten posts of one window.
  const key = Buffer.alloc(9, 'x');
  key.writeBigInt64BE(BigInt(T0 + 1_480_000), 1);
  await kafka.send('engagement', [{ key, value: null, time: T0 + 1_489_000 }]);

  const page = startWarble(['run', '--role', 'page', '--keep-rows', '600', '--port', '0'], { env });
  const url = await page.url();
  const get = async (path) => (await fetch(`${url}/api/${path}`)).json();
  await page.waitFor(/ENGAGEMENT lacks 10 rows that RAWSTREAM holds/);
  const checkOf = async (table) => (await get('health')).tables.find(({ name }) => name === table).check;
  await expect.poll(() => checkOf('ENGAGEMENT'), patience).not.toBeNull();
  const { expected, counted } = await checkOf('ENGAGEMENT');
  expect(expected - counted).toBe(10);
  const metrics = await (await fetch(`${url}/metrics`)).text();
  expect(metrics).toContain(`warble_table_counted{relation="ENGAGEMENT",unit="rows"} ${counted}\n`);
  expect(metrics).toContain(`warble_table_expected{relation="ENGAGEMENT",unit="rows"} ${expected}\n`);
  expect(await get('status')).toMatchObject({
    posts: 1490,
    first: T0,
    troubles: ['Rows are missing from engagement.'],
  });

  const all = await get('activity?period=all');
  expect(all.total.posts).toBe(1490);
  expect(all.postsFrom).toBeUndefined();
  const filtered = await get('activity?period=all&language=en');
  expect(filtered.postsTo).toBe(T0 + 1_500_000);
  expect(filtered.total.posts).toBe(Math.floor((filtered.postsTo - filtered.postsFrom) / 1000) + 1);
  expect(filtered.total.posts).toBeLessThanOrEqual(600);
  const recent = await get(`activity?language=en&from=${T0 + 1_490_000}&to=${T0 + 1_500_000}`);
  expect(recent.total.posts).toBe(10);
  expect(recent.postsFrom).toBeUndefined();
  expect(await page.stop()).toMatchObject({ code: 0 });
});

test('the members of a sink group share the rows, take over from a killed one, and all erase a deleted post', async () => {
  const { env, kafka } = await startWithShipped(1, 2, 3);
  const tags = ['a', 'b', 'c'].map((Text) => ({ Text }));
  const ingest = (records) =>
    runOnce([tempFile('posts.jsonl', jsonLines(records)), '--role', 'ingest', '--partitioning', 'id'], { env });
  const posts = (count, from) => range(count, from).map((id) => post(id, { HashtagEntities: tags }));
  const start = async (data, sink = 'hashstream=kafka:out') => {
    const member = startWarble(
      ['run', '--role', 'sinks', '--sink-group', 'g', '--sink', sink, '--data', data, '--port', '0'],
      { env },
    );
    await member.waitFor(/Health: /);
    return member;
  };
  const readOut = async () => {
    const [rows, erased] = [new Map(), new Set()];
    if (!(await kafka.topics()).includes('out')) return { rows, erased };
    for await (const { records } of kafka.scan('out')) {
      for (const { key, value } of records) {
        if (value) rows.set(JSON.parse(value).warble_id, `${key} ${JSON.parse(value).hashtag}`);
        else erased.add(String(key));
      }
    }
    return { rows, erased };
  };
  const expectRows = (count) =>
    expect
      .poll(async () => [...(await readOut()).rows.values()].sort(), patience)
      .toEqual(
        range(count, 1)
          .flatMap((id) => tags.map(({ Text }) => `${id} ${Text}`))
          .sort(),
      );

  expect(await warble(['migrate', 'apply'], { env })).toMatchObject({ code: 0 });
  const folders = [tempFolder(), tempFolder()];
  const members = await Promise.all(folders.map((data) => start(data)));
  await expect.poll(() => countMembers(env, 'warble-sinks-g'), patience).toBe(2);
  await ingest(posts(100, 1));
  await expectRows(100);
  const held = (sql) => Promise.all(folders.map(async (data) => (await query(data, sql))[0].n));
  const shares = await held('SELECT count(*) AS n FROM hashstream');
  expect(shares[0] + shares[1]).toBe(300);
  expect(Math.min(...shares)).toBeGreaterThan(0);

  // An account's deletion names no post, so only the member with the raw post knows which it is.
  const gone = range(12, 1);
  await ingest(gone.slice(0, 6).map((id) => ({ delete: { status: { id_str: String(id) } } })));
  const { engine } = await openProcess(env);
  const corrections = gone.slice(6).map((id) => ({ kind: 'delete-author', network: 'x', authorId: `u${id}` }));
  await engine.publish({ topic: 'rawtweets', records: toRecordBatch([]), corrections });
  await expect.poll(() => held('SELECT count(*) AS n FROM hashstream WHERE id::INT <= 12'), patience).toEqual([0, 0]);
  await expect.poll(async () => (await readOut()).erased, patience).toEqual(new Set(gone.map(String)));

  // A member whose sink has delivered nothing must not have committed what it has copied.
  for (const member of members) expect(await member.stop()).toMatchObject({ code: 0 });
  const stuck = tempFolder();
  const killed = startWarble(
    [
      'run',
      '--role',
      'sinks',
      '--sink-group',
      'g',
      '--sink',
      `hashstream=parquet:${tempFolder()}`,
      '--parquet-every',
      '1h',
      '--data',
      stuck,
      '--port',
      '0',
    ],
    { env },
  );
  await ingest(posts(50, 101));
  await expect
    .poll(() => query(stuck, 'SELECT count(*) AS n FROM hashstream').catch(() => []), patience)
    .toEqual([{ n: 150 }]);
  await killed.stop('SIGKILL');
  await runOnce(['--role', 'sinks', '--sink-group', 'g', '--sink', 'hashstream=kafka:out', '--data', folders[0]], {
    env,
  });
  await expectRows(150);

  const refused = (args) => warble(['run', '--once', '--role', 'sinks', ...args], { env });
  expect((await refused(['--sink-group', 'h', '--sink', 'hash_count=kafka:other'])).stderr).toContain(
    'hash_count is a table',
  );
  expect((await refused(['--data', folders[0]])).stderr).toContain('cannot join or leave a sink group');
});

async function countMembers({ WARBLE_KAFKA_BROKERS }, group) {
  const admin = new kafkajs.Kafka({ brokers: [WARBLE_KAFKA_BROKERS], logLevel: 0 }).admin();
  const [found] = (await admin.describeGroups([group]).finally(() => admin.disconnect())).groups;
  return found.state === 'Stable' ? found.members.length : 0;
}
