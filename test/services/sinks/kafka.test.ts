import { randomBytes } from 'node:crypto';
import { beforeAll, expect, it } from 'vitest';
import { KafkaClient } from '../../../src/kafka/client.js';
import { whenAvailable } from '../../../src/kafka/errors.js';
import { byNumber, idsOf, openBench } from '../../sinks/support.js';
import { query, runOnce } from '../../support/cli.js';
import { post, T0, tempFolder } from '../../support/fixtures.js';
import { installConfluentClient } from '../support/install.js';
import { CLIENTS, startKafka } from '../support/kafka.js';
import { deliverThroughOutage, OUTAGE_POSTS } from './outage.js';

let kafka;
let flags;
beforeAll(async () => {
  await installConfluentClient();
  kafka = await startKafka();
  flags = { 'kafka-brokers': kafka.brokers };
});

/** A broker that has just started turns readers away for a while. */
const read = (topic) =>
  whenAvailable({ signal: AbortSignal.timeout(120_000), report: () => undefined }, async () => {
    const client = new KafkaClient(kafka.config());
    const records = [];
    try {
      for await (const batch of client.scan(topic)) records.push(...batch.records);
    } finally {
      await client.close();
    }
    return records.map(({ key, value }) => ({ key: String(key), value: value && JSON.parse(value) }));
  });

it.each(CLIENTS)(
  'with %s, keys JSON by id, rejects a record that is too large, and deletes by tombstone',
  async (client) => {
    const bench = await openBench();
    const deliver = () => bench.deliver([`kafka:scored-${client}`], { ...flags, 'kafka-client': client });
    await bench.send('rawtweets', [post(1)]);
    await bench.score([1]);
    await bench.score([2], { tweet_text: randomBytes(2_000_000).toString('base64') });
    await bench.score([3]);
    await deliver();
    await bench.erase([1]);
    await deliver();
    expect((await read(`scored-${client}`)).sort((a, b) => a.key - b.key)).toMatchObject([
      { key: '1', value: { id: '1', createdat: T0 + 1000, polarity: 0.5 } },
      { key: '1', value: null },
      { key: '3', value: { id: '3' } },
    ]);
    expect(bench.rejected()).toMatchObject([{ cause: expect.stringContaining('max.message.bytes') }]);
  },
);

it('hands raw posts and their deletions to another Warble', async () => {
  const bench = await openBench();
  await bench.send('rawtweets', [post(1), post(2)]);
  await bench.deliver(['rawstream=kafka:relay'], flags);
  await bench.erase([1]);
  await bench.deliver(['rawstream=kafka:relay'], flags);
  const data = tempFolder();
  const summary = await runOnce([
    '--source',
    'kafka:relay',
    '--kafka-from',
    'start',
    '--kafka-brokers',
    kafka.brokers,
    '--data',
    data,
  ]);
  expect(summary).toMatchObject({ stored: 2, deleted: 1, rejected: 0 });
  expect(await query(data, 'SELECT id AS id, createdat AS time FROM rawstream')).toEqual([
    { id: '2', time: T0 + 2000 },
  ]);
});

it('has each post after it was killed in the middle of a run', async () => {
  await deliverThroughOutage(kafka, 'kafka:outage', flags);
  expect(byNumber(new Set((await read('outage')).map(({ key }) => key)))).toEqual(idsOf(1, OUTAGE_POSTS));
});
