import type { Job } from '../../common/job.js';
import type { Engine, EngineContext, Filling } from '../engine.js';
import { Barrier } from './barrier.js';
import { CATALOG_LIFE_MS, Cluster } from './cluster.js';
import { fillStore } from './fill-store.js';
import { handOver } from './hand-over.js';
import { KsqldbMigrations } from './migrations/target.js';
import { Publisher } from './publisher.js';
import { replaceTable } from './replace-table.js';
import { restart } from './restart.js';
import { subscribe } from './subscription.js';

/** Runs the SQL on ksqlDB, with Kafka between the parts. It connects to each server on first use. */
export async function openKsqldbEngine(context: EngineContext): Promise<Engine> {
  const { store, signal } = context;
  const cluster = new Cluster(context);
  const barrier = new Barrier(cluster);
  const publisher = new Publisher(cluster, barrier, store);
  const migrations = new KsqldbMigrations(cluster);
  const settle = async (): Promise<void> => barrier.finished((await cluster.catalog(CATALOG_LIFE_MS)).queries, signal);
  const jobs: Job[] = [];
  let filling: Filling | undefined;

  // Each topic's publications keep their order, and a replay that waits for ksqlDB holds up no other topic.
  const lastPublished = new Map<string, Promise<unknown>>();

  return {
    migrations,
    publish(publication) {
      const published = Promise.resolve(lastPublished.get(publication.topic)).then(() =>
        publisher.publish(publication),
      );
      lastPublished.set(
        publication.topic,
        published.catch(() => undefined),
      );
      return published;
    },
    replaceTable: (name, wanted) => replaceTable(cluster, barrier, name, wanted),
    subscribe(subscription) {
      const job = subscribe(cluster, barrier, subscription);
      jobs.push(job);
      return job;
    },
    async topics() {
      const { sources } = await cluster.catalog(CATALOG_LIFE_MS);
      return sources.flatMap(({ type, topic }) => (type === 'STREAM' ? topic : []));
    },
    handOver: (handover) => handOver(cluster, settle, handover),
    fillStore(options = {}) {
      filling ??= fillStore(cluster, barrier, store, options);
      return filling;
    },
    async beginInput() {
      await publisher.beginInput();
    },
    beginReplay: (from) => publisher.beginReplay(from),
    settle,
    amend: (work) => store.write(work),
    async endInput() {
      await publisher.endInput();
      await filling?.drain();
      await store.tuneFor('rest');
    },
    restart: (subscription) => restart({ cluster, migrations, store }, subscription),
    async close() {
      await Promise.all([filling?.stop(), ...jobs.map((job) => job.stop()), ...lastPublished.values()]);
      await cluster.kafka.close();
    },
  };
}
