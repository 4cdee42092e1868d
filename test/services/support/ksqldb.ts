import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { afterAll } from 'vitest';
import { KafkaClient } from '../../../src/kafka/client.js';
import { deleteTopics } from './kafka.js';
import { Metastore, Refusal } from './ksqldb/statements.js';
import { writeInTransactions } from './ksqldb/transactions.js';

const running = new Set();
afterAll(() => Promise.all([...running].map((stop) => stop())));

const PULL_QUERY = /^SELECT \* FROM (\w+)( WHERE \w+ ?= ?'[^']*')?( LIMIT \d+)?;$/i;

/**
 * A stand-in for ksqlDB on a real broker. It runs what the embedded engine can, less INSERT INTO … SELECT, and its
 * answers are checked against a real server's in ksqldb/stand-in.test.ts. It stops when the test file ends.
 */
export async function startKsqldb(broker, { port = 0, exactlyOnce = false } = {}) {
  const kafka = new KafkaClient(broker.config());
  if (exactlyOnce) writeInTransactions(kafka);
  const metastore = new Metastore(kafka, (topic) => deleteTopics(broker, (name) => name === topic));
  const requests = [];
  let turn = Promise.resolve();

  async function pullQuery(sql, accept) {
    const [, name, where = '', limit = ''] = PULL_QUERY.exec(sql) ?? [];
    if (!name) throw new Refusal(400, 40001, 'Syntax Error', sql);
    const query = metastore.sources.get(name.toUpperCase())?.query;
    if (!query) {
      throw new Refusal(400, 40001, `Exception while preparing statement: ${name.toUpperCase()} does not exist.`, sql);
    }
    const { fields } = metastore.describe(name.toUpperCase());
    const columnNames = fields.map((field) => field.name);
    const header = {
      queryId: `query_${Date.now()}`,
      columnNames,
      columnTypes: fields.map(({ schema }) => schema.type),
    };
    const lines = [header, ...(await query.rows(where + limit)).map((row) => columnNames.map((column) => row[column]))];
    return accept === 'application/json' ? lines : lines.map((line) => `${JSON.stringify(line)}\n`).join('');
  }

  async function answer({ url, headers }, body) {
    if (url === '/info') {
      const info = { version: '8.3.1', kafkaClusterId: broker.clusterId, ksqlServiceId: 'default_' };
      return { KsqlServerInfo: { ...info, serverStatus: 'RUNNING' } };
    }
    if (url === '/healthcheck') {
      const well = { isHealthy: true };
      return { ...well, details: { metastore: well, kafka: well, commandRunner: well }, serverState: 'READY' };
    }
    if (url.startsWith('/status/')) return metastore.statuses.get(decodeURIComponent(url.slice('/status/'.length)));
    if (url === '/query-stream') return pullQuery(body.sql, headers.accept);
    if (url !== '/ksql') throw new Refusal(404, 40400, 'Not Found');
    requests.push(body);
    if (body.commandSequenceNumber > metastore.sequenceNumber) {
      const message = 'Timed out while waiting for a previous command to execute. command sequence number:';
      throw new Refusal(503, 50301, `${message} ${body.commandSequenceNumber}`);
    }
    return metastore.execute(body.ksql, body.sessionVariables ?? {});
  }

  const server = createServer(async (request, response) => {
    const body = JSON.parse((await text(request).catch(() => '')) || '{}');
    const answered = turn.then(() => answer(request, body));
    turn = answered.catch(() => undefined);
    const [status, content] = await answered.then(
      (value) => [200, value],
      (error) => [
        error.status ?? 500,
        error.body ?? { '@type': 'generic_error', error_code: 50000, message: error.stack },
      ],
    );
    const delimited = typeof content === 'string';
    response.writeHead(status, {
      'Content-Type': delimited ? 'application/vnd.ksqlapi.delimited.v1' : 'application/json',
    });
    response.end(delimited ? content : JSON.stringify(content));
  }).listen(port, '127.0.0.1');
  await once(server, 'listening');

  const queries = () => [...metastore.sources.values()].flatMap(({ query }) => query ?? []);
  async function stop() {
    if (!running.delete(stop)) return;
    server.close();
    server.closeAllConnections();
    await Promise.all(queries().map((query) => query.stop()));
    await kafka.close();
  }
  running.add(stop);
  const url = `http://127.0.0.1:${server.address().port}`;
  return {
    url,
    env: { WARBLE_ENGINE: 'ksqldb', WARBLE_KAFKA_BROKERS: broker.brokers, WARBLE_KSQLDB_URL: url },
    /** The body of each request to /ksql. */
    requests,
    /** Holds the queries between two batches. */
    pause: () => Promise.all(queries().map((query) => query.pause())),
    resume: () => queries().map((query) => query.resume()),
    stop,
  };
}
