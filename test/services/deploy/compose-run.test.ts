import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, onTestFailed, onTestFinished, test } from 'vitest';
import { packagePath } from '../../../src/common/paths.js';
import { query, startWarble, warble } from '../../support/cli.js';
import { tempFile, tempFolder } from '../../support/fixtures.js';
import { run } from '../support/install.js';
import { freePorts } from '../support/java.js';
import { startKafka } from '../support/kafka.js';
import { startKsqldb } from '../support/ksqldb.js';
import { loadCompose } from '../support-deploy/compose.js';
import { startConnect } from '../support-deploy/connect.js';
import { standInsForTwitter, statusLine } from '../support-deploy/twitter-stand-in.js';
import { startCassandra } from '../support-sinks/cassandra.js';
import { startSearch } from '../support-sinks/search.js';

// Each service runs outside Docker, with its own command and variables. Only addresses and folders differ.
const PATIENCE = { timeout: 200_000, interval: 2000 };

// JSON.parse rounds these two ids to the same number.
const [kept, deleted] = ['1234567890123456789', '1234567890123456790'];

let project;
let addresses;
beforeAll(async () => {
  const kafka = await startKafka();
  const [ksqldb, connect] = await Promise.all([startKsqldb(kafka), startConnect(kafka)]);
  addresses = { WARBLE_KAFKA_BROKERS: kafka.brokers, WARBLE_KSQLDB_URL: ksqldb.url, WARBLE_CONNECT_URL: connect.url };
  // The stream starts with an hour of history, which at its usual rate is too much for the stand-in.
  project = await loadCompose({ profiles: ['*'], dotEnv: 'WARBLE_RATE=0.5' });
  cpSync(packagePath('ksql'), join(project.folder, 'ksql'), { recursive: true });
  const migrate = await start('migrate');
  expect(await migrate.exited).toMatchObject({ code: 0 });
});

async function start(name, readdress = (argument) => argument) {
  const { command, environment } = project.services[name];
  const [port] = await freePorts(1);
  const env = { ...environment, ...addresses, WARBLE_DATA: tempFolder(), WARBLE_PORT: String(port) };
  const options = { env, cwd: project.folder };
  const service = startWarble(command.map(readdress), options);
  if (command[0] === 'run') {
    onTestFailed(() => console.error(`${name} said:\n${service.output.stderr}`));
    onTestFinished(() => service.stop('SIGKILL'));
    await service.waitFor(/(Page|Health): /);
  }
  return { ...service, env, exec: (args) => warble(args, options), query: (sql) => query(env.WARBLE_DATA, sql) };
}

test("the Twitter connector's records and tombstones reach the page's store", async () => {
  const [page, jobs] = await Promise.all([start('page'), start('jobs')]);

  const time = Date.now() - 3 * 60 * 60 * 1000;
  const statuses = tempFile('statuses.jsonl', statusLine(kept, time) + statusLine(deleted, time));
  const connectors = standInsForTwitter(statuses, tempFile('deletes.txt', `${deleted}\n`));
  const apply = (name) => page.exec(['connectors', 'apply', name, '--connectors', connectors, '--connect-wait', '2m']);

  expect(await apply('statuses')).toMatchObject({ code: 0, stdout: expect.stringContaining('delivered to rawtweets') });
  await expect.poll(() => page.query('SELECT sentiment FROM sentimentstream'), PATIENCE).toHaveLength(2);
  await expect.poll(() => page.query('SELECT sum(ct) AS n FROM country_count'), PATIENCE).toEqual([{ n: 2 }]);

  expect((await apply('deletes')).code).toBe(0);
  const withText = () => page.query('SELECT Id AS id FROM rawstream WHERE Text IS NOT NULL');
  await expect.poll(withText, PATIENCE).toEqual([{ id: kept }]);
  await Promise.all([page.stop(), jobs.stop()]);
});

test("the elasticsearch profile's sink delivers the post that is left", async () => {
  const server = await startSearch('elasticsearch');
  const sink = await start('elasticsearch-sink', (argument) =>
    argument.replace('http://elasticsearch:9200', server.url),
  );
  await expect.poll(async () => JSON.stringify(await server.find('warble')), PATIENCE).toContain(kept);
  expect(await sink.stop()).toMatchObject({ code: 0 });
  await server.stop();
});

test("the cassandra profile's sink delivers the post that is left", async () => {
  const server = await startCassandra();
  const sink = await start('cassandra-sink', (argument) => argument.replace('cassandra:9042', server.address));
  const rows = async () => JSON.stringify(await server.query('SELECT * FROM warble.sentimentstream'));
  await expect.poll(rows, PATIENCE).toContain(kept);
  expect(await sink.stop()).toMatchObject({ code: 0 });
  await server.stop();
});

test('with no source, synthetic posts are scored and shown, and each service is healthy and stops cleanly', async () => {
  const services = await Promise.all(['page', 'jobs', 'ingest'].map((name) => start(name)));
  const [page] = services;
  const count = (relation) => async () => (await page.query(`SELECT count(*) AS n FROM ${relation}`))[0].n;
  for (const relation of ['hash_cloud', 'sentimentstream'])
    await expect.poll(count(relation), PATIENCE).toBeGreaterThan(50);

  const [, link] = await page.waitFor(/Page: (\S+)/);
  expect((await fetch(new URL(link).origin)).status).toBe(401);
  const [cookie] = (await fetch(link, { redirect: 'manual' })).headers.get('set-cookie').split(';');
  expect((await fetch(new URL(link).origin, { headers: { cookie } })).status).toBe(200);

  const doctor = await page.exec(['doctor']);
  expect(doctor.stdout).toMatch(/ok +Kafka .*\nok +ksqlDB .*\nok +Connect .*\nok +Migrations +All \d+ are applied/);
  expect(doctor.code).toBe(0);

  const [program, ...args] = JSON.parse(/^ +CMD (.*)/m.exec(readFileSync(packagePath('Dockerfile'), 'utf8'))[1]);
  for (const { env } of services) await run(program, args, { env: { ...process.env, ...env } });
  for (const service of services) expect(await service.stop()).toMatchObject({ code: 0 });
});
