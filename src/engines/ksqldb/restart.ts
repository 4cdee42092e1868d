import { WarbleError } from '../../common/errors.js';
import { readPosition, savePosition } from '../../store/positions.js';
import type { Store } from '../../store/store.js';
import type { Subscription } from '../engine.js';
import { derivesFrom, isInsert, runnable, type Source } from './catalog.js';
import type { Cluster } from './cluster.js';
import { claimFolder } from './folder.js';
import type { KsqldbMigrations } from './migrations/target.js';
import { createNoticeTopic, sendNotices } from './notices.js';
import { groupOf } from './subscription.js';
import { backquote } from './table-input.js';

const POSITION = 'engine:ksqldb:restart';

type Definition = Pick<Source, 'name' | 'type' | 'statement'>;

/** What has to be made again, each after its inputs. It is saved first, so that a restart that is cut short can be repeated. */
interface RestartPosition {
  version: 1;
  derived: Definition[];
}

/** ksqlDB cannot take a record out of a count, so what derives from the output is dropped and made again. */
export async function restart(
  { cluster, migrations, store }: { cluster: Cluster; migrations: KsqldbMigrations; store: Store },
  { name, outputTopic }: Pick<Subscription, 'name' | 'outputTopic'>,
): Promise<void> {
  const save = (derived: Definition[]): Promise<void> =>
    store.write((transaction) => savePosition(transaction, POSITION, { version: 1, derived }));
  await claimFolder(store, cluster, cluster.signal);
  await migrations.exclusively(async () => {
    const present = outputTopic === undefined ? [] : await findDerived(cluster, outputTopic);
    const unfinished = (await store.read((session) => readPosition<RestartPosition>(session, POSITION)))?.derived ?? [];
    const derived = [...unfinished, ...present.filter((one) => !unfinished.some((other) => other.name === one.name))];
    // Kafka refuses this while any process runs the job, and nothing has been changed by then.
    await cluster.withKafka((kafka) => kafka.deleteGroup(groupOf(name)));
    if (outputTopic === undefined) return;

    await save(derived);
    for (const source of present.toReversed()) {
      await migrations.execute(`DROP ${source.type} ${backquote(source.name)} DELETE TOPIC;`);
    }
    await cluster.withKafka((kafka) => kafka.empty(outputTopic));
    await createNoticeTopic(cluster, cluster.signal);
    await sendNotices(cluster, [{ kind: 'emptied', topic: outputTopic }]);
    for (const { statement } of derived) await migrations.execute(runnable(statement));
    await save([]);
  });
}

async function findDerived(cluster: Cluster, topic: string): Promise<Definition[]> {
  const { sources } = await cluster.catalogWith(topic, 0);
  const reached = sources.filter((source) => derivesFrom(source, topic));
  const insert = reached.flatMap(({ writers }) => writers).find(isInsert);
  if (insert) {
    throw new WarbleError(
      `${insert.output.name} cannot be emptied and made again, as the query ${insert.id} inserts into it.`,
      'Terminate that query first, and start it again afterwards.',
    );
  }
  return reached.flatMap(({ name, type, statement, writers }) => (writers.length > 0 ? { name, type, statement } : []));
}
