import { onTestFinished } from 'vitest';
import { Settings } from '../../../src/common/settings.js';
import { openKsqldbEngine } from '../../../src/engines/ksqldb/engine.js';
import { KafkaClient } from '../../../src/kafka/client.js';
import { listRelations } from '../../../src/store/relations.js';
import { Store } from '../../../src/store/store.js';
import { testMonitor } from '../../support/fixtures.js';
import { deleteTopics, startKafka } from '../support/kafka.js';
import { startKsqldb } from '../support/ksqldb.js';

const RETENTION_AT_ONCE = { 'log.initial.task.delay.ms': 0, 'log.retention.check.interval.ms': 1000 };
let started;

/** The test file's broker with no topics on it, and a stand-in for ksqlDB that stops when the test ends. */
export async function startCluster(client = 'kafkajs', options = {}) {
  started ??= startKafka({ properties: RETENTION_AT_ONCE });
  const broker = await started;
  const ksqldb = await startKsqldb(broker, options);
  const kafka = new KafkaClient(broker.config());
  onTestFinished(async () => {
    await ksqldb.stop();
    await kafka.close();
    await deleteTopics(broker);
  });
  return { broker, ksqldb, kafka, env: { ...ksqldb.env, WARBLE_KAFKA_CLIENT: client } };
}

/** What one process has: an engine, and a store of its own. */
export async function openProcess(env, flags = {}, store = undefined) {
  const own = store ?? (await Store.inMemory());
  const monitor = testMonitor();
  const stopping = new AbortController();
  const engine = await openKsqldbEngine({
    store: own,
    monitor,
    settings: new Settings(flags, env),
    signal: stopping.signal,
  });
  const close = () => {
    stopping.abort();
    return engine.close();
  };
  onTestFinished(async () => {
    await close();
    if (!store) await own.close();
  });
  return { store: own, engine, monitor, close };
}

/** Every row of every stream and table, in an order that does not depend on the engine. */
export async function contentsOf(folder) {
  const store = await Store.open(folder, { readOnly: true });
  try {
    const contents = {};
    for (const { name } of await store.read(listRelations)) {
      contents[name] = await store.rows(`FROM "${name}" ORDER BY ALL`);
    }
    return contents;
  } finally {
    await store.close();
  }
}

export async function countRecords(kafka, topic) {
  return (await kafka.ranges(topic)).reduce((sum, { end }) => sum + end, 0);
}
