import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { Settings } from '../../../src/common/settings.js';
import { describeSources, toCatalog } from '../../../src/engines/ksqldb/catalog.js';
import { Cluster } from '../../../src/engines/ksqldb/cluster.js';
import { RefusedError } from '../../../src/engines/ksqldb/rest.js';
import { testMonitor } from '../../support/fixtures.js';
import { describeWithShared, sharedPath } from '../../support/shared.js';

const INFO = { status: 200, body: { KsqlServerInfo: { version: '8.3.1' } } };
const failure = (status, message) => ({ status, body: { error_code: status * 100, message } });

/** Gives these answers in turn, and then the last for ever. */
async function serve(answers, flags = {}, env = {}) {
  const requests = [];
  const server = createServer((request, response) => {
    const { status, body } = answers[Math.min(requests.push(request), answers.length) - 1];
    response.writeHead(status).end(typeof body === 'string' ? body : JSON.stringify(body));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  const url = `http://127.0.0.1:${server.address().port}`;
  const monitor = testMonitor();
  const settings = new Settings({ 'ksqldb-url': url, ...flags }, env);
  const cluster = new Cluster({ settings, monitor, signal: new AbortController().signal });
  return { cluster, rest: cluster.rest, monitor, requests, url };
}

test('a server that is not ready is named once, and tried again', async () => {
  const notReady = failure(503, 'KSQL is not yet ready to serve requests.');
  const { cluster, monitor, url } = await serve([notReady, notReady, INFO]);
  expect(await cluster.info()).toEqual({ version: '8.3.1' });
  expect(monitor.messages).toEqual([
    expect.stringContaining(`ksqlDB at ${url}`),
    expect.stringContaining('working again'),
  ]);
});

test('an insert that met a dying broker is tried again', async () => {
  const closed = "Failed to insert values into 'MIGRATION_EVENTS'.\nCaused by: Producer is closed forcefully.";
  const { cluster, requests } = await serve([failure(400, closed), { status: 200, body: [] }]);
  expect(await cluster.withKsqldb((rest) => rest.execute('INSERT …;'))).toEqual([]);
  expect(requests).toHaveLength(2);
});

test('a server that never answers is given up on after --cluster-wait', async () => {
  const { cluster, url } = await serve([{ status: 502, body: 'Bad gateway' }], { 'cluster-wait': '1ms' });
  await expect(cluster.info()).rejects.toThrow(`ksqlDB at ${url} is not available`);
});

test('sends basic authentication, and does not retry or repeat a password that is refused', async () => {
  const env = { WARBLE_KSQLDB_PASSWORD: 'sesame' };
  const { cluster, requests } = await serve([failure(401, 'Unauthorized')], { 'ksqldb-username': 'me' }, env);
  const error = await cluster.info().catch((thrown) => thrown);
  expect(requests.map(({ headers }) => headers.authorization)).toEqual([`Basic ${btoa('me:sesame')}`]);
  expect(error.message).toContain('WARBLE_KSQLDB_PASSWORD');
  expect(error.message).not.toContain('sesame');
  expect(error.cause).toBeUndefined();
});

test('something else at that address is not taken for ksqlDB', async () => {
  const { cluster } = await serve([{ status: 200, body: '<html>' }]);
  await expect(cluster.info()).rejects.toThrow('does not answer /info as ksqlDB does');
});

test('waits for a command that is still queued, and reports how it ended', async () => {
  const queued = { commandId: 'stream/`A`/create', commandStatus: { status: 'QUEUED' } };
  const { rest, requests } = await serve([
    failure(500, 'There is a newer producer with the same transactionalId which fences the current one.'),
    { status: 200, body: [queued] },
    { status: 200, body: { status: 'EXECUTING' } },
    { status: 200, body: { status: 'ERROR', message: 'No room\n\tat io.confluent' } },
  ]);
  await expect(rest.execute('CREATE …;')).rejects.toMatchObject({ reason: 'No room' });
  expect(requests.map(({ url }) => url)).toEqual(['/ksql', '/ksql', ...Array(2).fill('/status/stream/%60A%60/create')]);
});

describeWithShared("a real server's answers", () => {
  const replay = (...notes) => {
    const exchanges = JSON.parse(readFileSync(sharedPath('ksql/rest-exchanges.json'), 'utf8'));
    return serve(notes.map((note) => exchanges.find((exchange) => exchange.note === note).response));
  };

  test('to statements and pull queries', async () => {
    const { rest } = await replay('create it again, IF NOT EXISTS', 'unknown column', 'pull query, one JSON array');
    expect(await rest.execute('')).toMatchObject([{ '@type': 'warning_entity' }]);
    await expect(rest.execute('')).rejects.toThrow(RefusedError);
    expect(await rest.query('')).toEqual([{ K: 'a', TOTAL: 2 }]);
  });

  test('to DESCRIBE', async () => {
    const { rest } = await replay('describe');
    const { sources, queries } = toCatalog(await describeSources(rest, ['COUNTRY_COUNT']), 'default_');
    expect(sources).toMatchObject([{ window: { sizeMs: 120_000, advanceMs: 120_000, graceMs: 60_000 } }]);
    expect(queries).toMatchObject([{ group: '_confluent-ksql-default_query_CTAS_COUNTRY_COUNT_149' }]);
  });
});
