import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { packagePath } from '../../../src/common/paths.js';
import { KafkaClient } from '../../../src/kafka/client.js';
import { warble } from '../../support/cli.js';
import { tempFile, tempFolder } from '../../support/fixtures.js';
import { startKafka } from '../support/kafka.js';
import { startConnect } from '../support-deploy/connect.js';

const FILE_SOURCE = 'org.apache.kafka.connect.file.FileStreamSourceConnector';
const STRINGS = 'org.apache.kafka.connect.storage.StringConverter';
const secretFile = tempFile('secret-name.txt', 'from a secret place\n');

let kafka;
let client;
let connect;
beforeAll(async () => {
  kafka = await startKafka();
  client = new KafkaClient(kafka.config());
  await client.createTopic('lines', 1);
  connect = await startConnect(kafka, `TWITTER_ACCESS_TOKEN=${secretFile}\n`);
});
afterAll(() => client?.close());

/** A folder of connector files, and the real command on it. A wait ends as soon as the connectors deliver. */
function project(connectors) {
  const folder = tempFolder();
  const write = (name, config) => writeFileSync(join(folder, `${name}.json`), JSON.stringify(config));
  for (const [name, config] of Object.entries(connectors)) write(name, config);
  const run = async (args, wait = '2m') => {
    const flags = ['--connectors', folder, '--connect-url', connect.url, '--connect-wait', wait, '--json'];
    const { code, stdout, stderr } = await warble(['connectors', ...args, ...flags]);
    expect(stdout, stderr).not.toBe('');
    return { code, results: JSON.parse(stdout) };
  };
  /** Asks until the first connector is in `state`, which a short wait may not reach on a busy machine. */
  const until = (state, args = ['status']) =>
    vi.waitFor(async () => {
      const outcome = await run(args, '1s');
      expect(outcome.results[0].state).toBe(state);
      return outcome;
    }, 120_000);
  return { write, run, until };
}

const fileSource = (file, more = {}) => ({
  'connector.class': FILE_SOURCE,
  'tasks.max': 1,
  topic: 'lines',
  file,
  'value.converter': STRINGS,
  ...more,
});

async function linesInKafka() {
  const lines = [];
  for await (const { records } of client.scan('lines')) lines.push(...records.map(({ value }) => String(value)));
  return lines;
}

test('apply creates, leaves alone and updates, and delete can be repeated', async () => {
  const name = 'life cycle+1';
  const { run, write } = project({ cycle: { name, config: fileSource(tempFile('a.txt', 'first\n')) } });
  expect(await run(['status'])).toMatchObject({ code: 1, results: [{ name, state: 'absent' }] });
  expect(await run(['apply'])).toMatchObject({ code: 0, results: [{ change: 'created', state: 'running' }] });
  expect(await run(['apply'])).toMatchObject({ code: 0, results: [{ change: 'unchanged', state: 'running' }] });
  write('cycle', { name, config: fileSource(tempFile('b.txt', 'second\n')) });
  expect(await run(['apply', name])).toMatchObject({ code: 0, results: [{ change: 'updated', state: 'running' }] });
  expect(await linesInKafka()).toEqual(['first', 'second']);
  expect(await run(['delete'])).toEqual({ code: 0, results: [{ name, change: 'deleted' }] });
  expect(await run(['delete'])).toEqual({ code: 0, results: [{ name, change: 'unchanged' }] });
});

test('a connector that runs but delivers nothing is reported, by doctor too', async () => {
  const file = tempFile('quiet.txt', '');
  const { run, until } = project({ quiet: fileSource(file) });
  expect((await until('silent', ['apply'])).code).toBe(1);
  const doctor = await warble([
    'doctor',
    '--port',
    '0',
    '--connect-url',
    connect.url,
    '--kafka-brokers',
    kafka.brokers,
  ]);
  expect(doctor.stdout).toMatch(/ok +Kafka .*\n.*\nfailed +Connect .*quiet is silent/);
  expect(doctor.code).toBe(1);

  appendFileSync(file, 'at last\n');
  expect(await run(['status'])).toMatchObject({ code: 0, results: [{ detail: '1 task; has delivered to lines.' }] });
  await until('silent', ['status', '--recheck']);
  appendFileSync(file, 'once more\n');
  expect((await run(['status'])).code).toBe(0);

  await fetch(`${connect.url}/connectors/quiet/pause`, { method: 'PUT' });
  expect((await until('paused')).code).toBe(0);
  await run(['delete']);
});

test('a failed task is reported with its cause, and apply restarts it', async () => {
  const file = tempFile('numbers.txt', 'not a number\n');
  const cast = {
    transforms: 'cast',
    'transforms.cast.type': 'org.apache.kafka.connect.transforms.Cast$Value',
    'transforms.cast.spec': 'int64',
  };
  const { run, until } = project({ numbers: fileSource(file, cast) });
  await run(['apply'], '1s');
  const { code, results } = await until('failed');
  expect(results[0].detail).toMatch(/^Task 0 failed: java.lang.NumberFormatException: .*not a number/);
  expect(code).toBe(1);

  writeFileSync(file, '42\n');
  expect(await run(['apply'])).toMatchObject({ code: 0, results: [{ change: 'restarted', state: 'running' }] });
  await run(['delete']);
});

test('a refused file names its cause, and does not hold up the next', async () => {
  const twitter = JSON.parse(readFileSync(packagePath('connectors/twitter.json'), 'utf8'));
  const good = fileSource(tempFile('good.txt', 'good\n'));
  const { run } = project({ a: twitter, b: { 'connector.class': FILE_SOURCE }, c: good });
  const { code, results } = await run(['apply']);
  expect(results).toMatchObject([
    {
      name: 'twitter',
      change: 'refused',
      detail: expect.stringMatching(/does not have the plugin .*TwitterSourceConnector/),
    },
    {
      name: 'b',
      change: 'refused',
      detail: expect.stringMatching(/b\.json: .*Missing required configuration "topic"/),
    },
    { name: 'c', change: 'created', state: 'running' },
  ]);
  expect(code).toBe(1);
  await run(['delete']);
});

test("a secret of the Twitter connector comes from .env through the worker's provider, and is not stored", async () => {
  const { config } = JSON.parse(readFileSync(packagePath('connectors/twitter.json'), 'utf8'));
  const { run } = project({ secret: fileSource(config['twitter.oauth.accessToken']) });
  expect((await run(['apply'])).code).toBe(0);
  expect(await linesInKafka()).toContain('from a secret place');
  const stored = await (await fetch(`${connect.url}/connectors/secret/config`)).json();
  expect(stored.file).toBe('${env:TWITTER_ACCESS_TOKEN}');
  await run(['delete']);
});
