import { readFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { describeWithShared, sharedPath } from '../../support/shared.js';
import { startKafka } from '../support/kafka.js';
import { startKsqldb } from '../support/ksqldb.js';

/** Warble sends none of these, and the stand-in does not answer them. */
const UNUSED = [
  'pull query of a whole windowed table after 111 days of posts: only windows inside the retention',
  'pull query on the older endpoint',
  'push query with a limit',
  'replace a query with a new filter',
  'replace a windowed query with itself',
];
/** The stand-in refuses these with the same code, but in its own words. */
const OWN_WORDS = /ORDER BY|syntax error|unknown column|the second wrong|missing topic/;
/** Counters, and statements as the server spells them. */
const VARYING = [
  'statementText',
  'queryString',
  'statement',
  'commandSequenceNumber',
  'kafkaClusterId',
  'clusterStatistics',
];

function comparable(body, note) {
  const revive = (name, value) => {
    if (VARYING.includes(name) || (name === 'message' && OWN_WORDS.test(note))) return typeof value;
    if (typeof value === 'string') return value.replace(/\b((?:CSAS|CTAS|query)\w*?)_\d+\b/, '$1_N');
    const sortBy = (item) => item.name ?? item.id;
    const listing = ['streams', 'tables', 'queries', 'topics'].includes(name);
    const lasting = (item) => item.queryType !== 'PUSH';
    return listing ? value.filter(lasting).sort((a, b) => sortBy(a).localeCompare(sortBy(b))) : value;
  };
  const lines = body.startsWith('{') ? body.trim().split('\n') : [body];
  return lines.map((line) => JSON.parse(line, revive));
}

describeWithShared('the stand-in for ksqlDB', () => {
  let ksqldb;
  const send = async ({ method = 'POST', path, headers, body }) => {
    const response = await fetch(ksqldb.url + path, { method, headers, body: body && JSON.stringify(body) });
    return { status: response.status, body: await response.text() };
  };
  beforeAll(async () => {
    ksqldb = await startKsqldb(await startKafka());
    const ksql = readFileSync(sharedPath('ksql/pipeline.sql'), 'utf8');
    const sessionVariables = { partitions: '1', retention_ms: '-1' };
    expect(await send({ path: '/ksql', body: { ksql, sessionVariables } })).toMatchObject({ status: 200 });
    // A real server makes this one by itself.
    const log =
      "CREATE STREAM ksql_processing_log (logger STRING) WITH (KAFKA_TOPIC = 'default_ksql_processing_log', VALUE_FORMAT = 'JSON', PARTITIONS = 1);";
    await send({ path: '/ksql', body: { ksql: log } });
  });

  test('answers as a real server did', async () => {
    const exchanges = JSON.parse(readFileSync(sharedPath('ksql/rest-exchanges.json'), 'utf8'));
    const used = exchanges.filter(({ note }) => !UNUSED.includes(note));
    expect(used).toHaveLength(exchanges.length - UNUSED.length);
    for (const { note, request, response } of used) {
      const ask = async () => {
        const { status, body } = await send(request);
        return { note, status, body: comparable(body, note) };
      };
      const recorded = { note, status: response.status, body: comparable(response.body, note) };
      // A table shows a new row a moment after it is inserted.
      if (note === 'pull query, delimited') await expect.poll(ask, { timeout: 60_000 }).toEqual(recorded);
      else expect.soft(await ask()).toEqual(recorded);
    }
  });
});
