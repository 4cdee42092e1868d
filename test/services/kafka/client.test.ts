import { randomBytes } from 'node:crypto';
import { createRequire } from 'node:module';
import { setTimeout as sleep } from 'node:timers/promises';
import kafkajs from 'kafkajs';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { KafkaClient } from '../../../src/kafka/client.js';
import { RecordRefusedError, UnavailableError, whenAvailable } from '../../../src/kafka/errors.js';
import { installConfluentClient } from '../support/install.js';
import { CLIENTS, startKafka } from '../support/kafka.js';

let broker;
beforeAll(async () => {
  await installConfluentClient();
  broker = await startKafka();
});

test('the two clients can share a group', async () => {
  const clients = CLIENTS.map((name) => new KafkaClient(broker.config(name)));
  const patience = { signal: AbortSignal.timeout(300_000), report: () => undefined };
  await clients[0].createTopic('shared', 2);
  const members = clients.map((kafka) => kafka.consumer({ topics: ['shared'], group: 'shared' }));
  while (!members.every(({ waiting }) => waiting.length === 1)) {
    await Promise.all(members.map((member) => whenAvailable(patience, () => member.wait(100))));
  }
  expect(members.map(({ waiting }) => waiting[0].partition).sort()).toEqual([0, 1]);
  for (const opened of [...members, ...clients]) await opened.close();
});

test("the default client finds a topic's partitions when answers about metadata overtake each other", async () => {
  const topics = Array.from({ length: 30 }, (_, n) => `overtaken-${n}`);
  const [maker, kafka] = [new KafkaClient(broker.config()), new KafkaClient(broker.config())];
  onTestFinished(() => Promise.all([maker.close(), kafka.close()]));
  const patience = { signal: AbortSignal.timeout(300_000), report: () => undefined };
  for (const topic of topics) await maker.createTopic(topic, 1);
  for (const topic of topics) await whenAvailable(patience, () => maker.ranges(topic));
  // One broker answers in order. Several do not.
  const { prototype } = createRequire(import.meta.url)('kafkajs/src/broker');
  const { metadata } = prototype;
  let calls = 0;
  prototype.metadata = function (names) {
    const delay = sleep(calls++ % 2 === 0 ? 0 : 100);
    return metadata.call(this, names).finally(() => delay);
  };
  onTestFinished(() => void Object.assign(prototype, { metadata }));
  await whenAvailable(patience, () => kafka.committed('overtaken', topics[0]));
  const found = await Promise.all(
    topics.map(async (topic, n) => {
      await sleep(n * 30);
      // Asking for a group's positions refreshes the metadata too.
      return (await Promise.all([kafka.ranges(topic), kafka.committed('overtaken', topics[0])]))[0];
    }),
  );
  expect(found.map(({ length }) => length)).toEqual(topics.map(() => 1));
});

const otherClient = () => new kafkajs.Kafka({ brokers: [broker.brokers], logLevel: 0 });

// The broker compresses again what a topic's own setting differs from, so these are the bytes of Kafka's own codecs.
test.each(['lz4', 'zstd', 'gzip'])('the default client reads a topic that is compressed with %s', async (codec) => {
  const kafka = new KafkaClient(broker.config());
  await kafka.createTopic(codec, 1, { 'compression.type': codec });
  // Many blocks, of which some do not compress.
  const values = Array.from({ length: 3000 }, (_, n) => (n < 600 ? randomBytes(200) : Buffer.from(`é${n}`.repeat(90))));
  const patience = { signal: AbortSignal.timeout(300_000), report: () => undefined };
  await whenAvailable(patience, () => kafka.ranges(codec));
  await kafka.send(
    codec,
    values.map((value) => ({ key: null, value })),
  );
  const found = await whenAvailable(patience, async () => {
    const read = [];
    for await (const { records } of kafka.scan(codec)) read.push(...records.map(({ value }) => value.toString('hex')));
    return read;
  });
  await kafka.close();
  expect(found).toEqual(values.map((value) => value.toString('hex')));
});

describe.each(CLIENTS)('%s', (name) => {
  let kafka;
  const statuses = [];
  const patiently = (attempt) =>
    whenAvailable({ signal: new AbortController().signal, report: (status) => statuses.push(status) }, attempt);
  beforeAll(() => {
    kafka = new KafkaClient(broker.config(name));
  });
  afterAll(() => kafka.close());

  async function newTopic(suffix, partitions) {
    const topic = `${name}-${suffix}`;
    await kafka.createTopic(topic, partitions);
    await patiently(() => kafka.ranges(topic));
    return topic;
  }

  test('carries headers, and gives none for a record without', async () => {
    const topic = await newTopic('headers', 1);
    const headers = { 'warble.clock': '12', 'warble.clock.GEO_COUNT': '7' };
    await kafka.send(topic, [
      { key: 'a', value: '1', headers },
      { key: 'b', value: '2' },
    ]);
    const found = await patiently(async () => {
      const read = [];
      for await (const { records } of kafka.scan(topic)) read.push(...records.map((record) => record.headers));
      return read;
    });
    expect(found).toEqual([headers, undefined]);
  });

  const scanAll = (topic, startOf) =>
    patiently(async () => {
      const found = [];
      for await (const { partition, records } of kafka.scan(topic, startOf)) {
        for (const record of records) found.push({ ...record, partition });
      }
      return found;
    });

  async function readValues(consumer, count) {
    const values = [];
    while (values.length < count) {
      for (const { records } of await patiently(() => consumer.read())) {
        for (const { value } of records) values.push(String(value));
      }
    }
    return values;
  }

  const numbered = (from, count) =>
    Array.from({ length: count }, (_, index) => ({ key: String(from + index), value: String(from + index) }));

  test("puts each key where Java's partitioner does, and keeps times and tombstones", async () => {
    const topic = await newTopic('keys', 7);
    await kafka.createTopic(topic, 7);
    // The hashes are those of Kafka's own test of murmur2.
    const hashes = { 21: -973932308, foobar: -790332482, 'a-little-bit-long-string': -985981536, abc: 479470107 };
    await kafka.send(
      topic,
      Object.keys(hashes).map((key) => ({ key, value: null, time: 1_378_000_000_000 })),
    );
    const found = await scanAll(topic);
    expect(found).toHaveLength(4);
    for (const record of found) {
      const partition = (hashes[String(record.key)] & 0x7fffffff) % 7;
      expect(record).toMatchObject({ partition, value: null, time: 1_378_000_000_000 });
    }
  });

  test('keeps the order of more than fits in one request or one queue', async () => {
    const topic = await newTopic('large', 2);
    const records = numbered(0, 20_000).map(({ key }) => ({ key, value: randomBytes(150), partition: 1 }));
    await kafka.send(topic, records);
    expect(await kafka.ranges(topic)).toEqual([
      { partition: 0, start: 0, end: 0 },
      { partition: 1, start: 0, end: 20_000 },
    ]);
    const consumer = kafka.consumer({ topics: [topic], positions: [{ topic, partition: 1, next: 100 }] });
    while (!consumer.waiting.some((queue) => queue.records.length >= 5000)) await consumer.wait(100);
    await consumer.wait(500);
    expect(consumer.waiting.flatMap((queue) => queue.records).length).toBeLessThan(19_900);
    const keys = [];
    while (keys.length < 19_900) {
      for (const batch of await consumer.read()) for (const { key } of batch.records) keys.push(String(key));
    }
    await consumer.close();
    expect(keys).toEqual(records.slice(100).map(({ key }) => key));
  });

  test('tells a record that can never be sent from an outage', async () => {
    const topic = await newTopic('refused', 1);
    await expect(kafka.send(topic, [{ key: 'k', value: randomBytes(2e6) }])).rejects.toThrow(RecordRefusedError);
    const nextYear = Date.now() + 365 * 86_400_000;
    await expect(kafka.send(topic, [{ key: 'k', value: 'v', time: nextYear }])).rejects.toThrow(RecordRefusedError);
    await expect(kafka.ranges('missing')).rejects.toThrow(/does not have the topic missing/);
    await kafka.send(topic, numbered(0, 1));
    expect(await scanAll(topic)).toHaveLength(1);
  });

  test('a group goes on from what it committed', async () => {
    const topic = await newTopic('group', 1);
    await kafka.send(topic, numbered(0, 5));
    const first = kafka.consumer({ topics: [topic], group: topic });
    await readValues(first, 5);
    expect(await first.commit([{ topic, partition: 0, next: 3, note: 'hello' }])).toBe(true);
    await first.close();
    expect(await kafka.committed(topic, topic)).toEqual([{ topic, partition: 0, next: 3, note: 'hello' }]);
    const second = kafka.consumer({ topics: [topic], group: topic });
    expect(await readValues(second, 2)).toEqual(['3', '4']);
    await second.close();
  });

  test('reaches the end of a topic that ends in transaction markers, without aborted records', async () => {
    const topic = await newTopic('transactions', 1);
    const producer = otherClient().producer({
      transactionalId: topic,
      createPartitioner: kafkajs.Partitioners.DefaultPartitioner,
    });
    await producer.connect();
    for (const outcome of ['commit', 'abort']) {
      const transaction = await producer.transaction();
      await transaction.send({ topic, messages: [{ value: outcome }] });
      await transaction[outcome]();
    }
    await producer.disconnect();
    await expect.poll(async () => (await kafka.ranges(topic))[0].end, { timeout: 60_000 }).toBe(4);
    expect((await scanAll(topic)).map(({ value }) => String(value))).toEqual(['commit']);
    expect(await scanAll(topic, () => 3)).toEqual([]);
  });

  test('leaves out aborted transactions that overlap, as those of a killed ksqlDB server do', async () => {
    const topic = await newTopic('overlap', 1);
    const producers = ['a', 'b', 'c'].map((id) =>
      otherClient().producer({
        transactionalId: topic + id,
        createPartitioner: kafkajs.Partitioners.DefaultPartitioner,
      }),
    );
    const write = async (producer, value) => {
      await producer.connect();
      const transaction = await producer.transaction();
      // This key is an abort marker's, and also that of the INTEGER 0.
      for (const key of [Buffer.alloc(4), 'k']) await transaction.send({ topic, messages: [{ key, value }] });
      return transaction;
    };
    const [first, second, third] = [
      await write(producers[0], 'lost'),
      await write(producers[1], 'lost'),
      await write(producers[2], 'kept'),
    ];
    // Whoever waits for a topic's end must wait for the transactions that are open too.
    expect((await kafka.ranges(topic))[0].end).toBe(6);
    await second.abort();
    await third.commit();
    await first.abort();
    await (await write(producers[0], 'later')).commit();
    for (const producer of producers) await producer.disconnect();
    await expect.poll(async () => (await kafka.ranges(topic))[0].end, { timeout: 60_000 }).toBe(12);
    expect((await scanAll(topic)).map(({ value }) => String(value))).toEqual(['kept', 'kept', 'later', 'later']);
  });

  test('does not blame one topic for the deletion of another', async () => {
    const [kept, dropped] = [await newTopic('kept', 1), await newTopic('dropped', 1)];
    const admin = otherClient().admin();
    await admin.deleteTopics({ topics: [dropped] });
    await admin.disconnect();
    await expect.poll(() => kafka.topics(), { timeout: 60_000 }).not.toContain(dropped);
    expect(await kafka.committed('nobody', kept)).toEqual([]);
    expect(await kafka.ranges(kept)).toEqual([{ partition: 0, start: 0, end: 0 }]);
  });

  test('names a broker that is down, and goes on where it was once it is back', async () => {
    const topic = await newTopic('restart', 1);
    const consumer = kafka.consumer({ topics: [topic] });
    await kafka.send(topic, numbered(0, 2));
    expect(await readValues(consumer, 2)).toEqual(['0', '1']);
    await broker.stop();
    const later = readValues(consumer, 1);
    const error = await kafka.ranges(topic).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(UnavailableError);
    expect(error.message).toContain(`Kafka at ${broker.brokers}`);
    await broker.start();
    await patiently(() => kafka.send(topic, numbered(2, 1)));
    expect(await later).toEqual(['2']);
    await consumer.close();
    expect(statuses).toContainEqual({ state: 'retrying', detail: expect.stringContaining(broker.brokers) });
  });
});
