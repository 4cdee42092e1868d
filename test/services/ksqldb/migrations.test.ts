import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Settings } from '../../../src/common/settings.js';
import { Cluster } from '../../../src/engines/ksqldb/cluster.js';
import { MigrationLock } from '../../../src/engines/ksqldb/migrations/lock.js';
import { applyMigrations } from '../../../src/migrations/apply.js';
import { tempFolder, testMonitor } from '../../support/fixtures.js';
import { describeWithShared, sharedPath } from '../../support/shared.js';
import { openProcess, startCluster } from './support.js';

const ONE = "CREATE STREAM one (v INT) WITH (KAFKA_TOPIC = 'one', VALUE_FORMAT = 'JSON', PARTITIONS = 1);\n";

async function setUp() {
  const cluster = await startCluster();
  const folder = tempFolder();
  const write = (name, sql) => writeFileSync(join(folder, name), sql);
  const { engine, monitor } = await openProcess(cluster.env);
  const apply = async (options = {}, target = engine.migrations) =>
    (await applyMigrations(target, { folder, variables: {}, ...options }, monitor.log)).map(({ version }) => version);
  const records = async (topic) => {
    const found = [];
    for await (const batch of cluster.kafka.scan(topic)) {
      for (const { key, value } of batch.records) found.push({ key: key && String(key), value: JSON.parse(value) });
    }
    return found;
  };
  return { ...cluster, write, apply, records, history: () => engine.migrations.history() };
}

describeWithShared('the history', () => {
  test('has the records that ksql-migrations wrote for the same files', async () => {
    const recorded = JSON.parse(readFileSync(sharedPath('ksql/migration-events.json'), 'utf8'));
    const { write, apply, records } = await setUp();
    for (const [name, sql] of Object.entries(recorded.files)) write(name, sql);
    await expect(apply()).rejects.toThrow(
      /V000002__wrong_column\.sql:1: .*CREATE STREAM two AS SELECT nope FROM one;/s,
    );
    const comparable = ({ key, value }) => ({
      key,
      ...value,
      STARTED_ON: value.STARTED_ON.replace(/\d/g, '9'),
      COMPLETED_ON: value.COMPLETED_ON.replace(/\d/g, '9'),
      ERROR_REASON: /NOPE/.test(value.ERROR_REASON) ? 'names the column' : value.ERROR_REASON,
    });
    expect((await records(recorded.topic)).map(comparable)).toEqual(recorded.records.map(comparable));
  });
});

test('a dry run finds the first mistake and changes nothing, and two appliers apply each file once', async () => {
  const { write, apply, history, env, kafka, records } = await setUp();
  write('V000001__one.sql', ONE);
  write('V000002__two.sql', 'CREATE STREAM two AS SELECT v FROM one;\nCREATE STREAM three AS SELECT nope FROM two;');
  await expect(apply({ dryRun: true })).rejects.toThrow(/V000002__two\.sql:2: ksqlDB would refuse/);
  write('V000002__two.sql', `${ONE.replace('STREAM', 'STREAM IF NOT EXISTS')}CREATE STREAM two AS SELECT v FROM one;`);
  expect(await apply({ dryRun: true })).toEqual([1, 2]);
  expect(await history()).toEqual([]);
  expect(await kafka.topics()).not.toContain('one');

  const other = (await openProcess(env)).engine.migrations;
  expect((await Promise.all([apply(), apply({}, other)])).flat()).toEqual([1, 2]);
  const events = (await records('default_ksql_MIGRATION_EVENTS')).filter(({ key }) => key === 'CURRENT');
  expect(events.map(({ value }) => `${value.VERSION} ${value.STATE}`)).toEqual([
    '1 RUNNING',
    '1 MIGRATED',
    '2 RUNNING',
    '2 MIGRATED',
  ]);
  expect(await apply()).toEqual([]);
});

test('a file that failed halfway is resumed, without repeating what was done or hiding an edit to it', async () => {
  const { write, apply, history, records } = await setUp();
  const file = (first, last) => write('V000001__one.sql', `${first}INSERT INTO one (v) VALUES (7);\n${last}`);
  file(ONE, 'CREATE STREAM two AS SELECT nope FROM one;');
  await expect(apply()).rejects.toThrow(/V000001__one\.sql:3: ksqlDB refused/);
  expect(await history()).toMatchObject([{ state: 'ERROR', errorReason: expect.not.stringContaining('[done') }]);

  file(ONE.replace('v INT', 'v BIGINT'), 'CREATE STREAM two AS SELECT v FROM one;');
  await expect(apply()).rejects.toThrow(/:1: ONE exists already, with another definition/);

  file(`-- Mended.\n${ONE}`, 'CREATE STREAM two AS SELECT v FROM one;');
  expect(await apply()).toEqual([1]);
  expect(await history()).toMatchObject([{ state: 'MIGRATED', errorReason: null }]);
  expect(await records('one')).toEqual([{ key: null, value: { V: 7 } }]);
});

test('DELETE TOPIC is sent only once nothing reads the stream, and SET lasts for its file', async () => {
  const { write, apply, ksqldb } = await setUp();
  const sent = (pattern) => ksqldb.requests.filter(({ ksql }) => pattern.test(ksql));
  write('V000001__one.sql', `${ONE}SET 'auto.offset.reset' = 'latest'; CREATE STREAM two AS SELECT v FROM one;`);
  write('V000002__drop.sql', 'drop stream one /* for good */ delete topic;');
  await expect(apply({ dryRun: true })).rejects.toThrow(/Cannot drop ONE/);
  await expect(apply()).rejects.toThrow(/ONE is still used by CSAS_TWO_\d+, so this was not sent/);
  expect(sent(/^drop.*delete topic/im)).toEqual([]);

  write('V000002__drop.sql', 'DROP STREAM two; DROP STREAM one DELETE TOPIC;');
  expect(await apply()).toEqual([2]);
  expect(sent(/^CREATE STREAM two[^\n]*$/)).toMatchObject([{ streamsProperties: { 'auto.offset.reset': 'latest' } }]);
  expect(sent(/^DROP.*DELETE TOPIC/)).toMatchObject([{ streamsProperties: { 'auto.offset.reset': 'earliest' } }]);
});

test('the lock of an applier that died is taken over', async () => {
  const { env } = await startCluster();
  const monitor = testMonitor();
  const cluster = new Cluster({ settings: new Settings({}, env), monitor, signal: new AbortController().signal });
  const types = async () => Object.keys((await cluster.rest.execute('SHOW TYPES;'))[0].types);
  const dead = new MigrationLock(cluster);
  await dead.acquire();
  const next = new MigrationLock(cluster, 1000);
  await next.acquire();
  expect(monitor.messages).toEqual([expect.stringContaining('Waiting for another Warble')]);
  await dead.release();
  expect(await types()).toHaveLength(2);
  await next.release();
  expect(await types()).toEqual([]);
});
