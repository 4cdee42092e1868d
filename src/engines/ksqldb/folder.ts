import { WarbleError } from '../../common/errors.js';
import { readPosition, savePosition } from '../../store/positions.js';
import { listRelations } from '../../store/relations.js';
import type { Store } from '../../store/store.js';
import type { Cluster } from './cluster.js';

const POSITION = 'engine:ksqldb';

/** Ties a data folder to one Kafka cluster, as the offsets that it saves mean nothing on another. */
export async function claimFolder(store: Store, cluster: Cluster, signal: AbortSignal): Promise<void> {
  const { kafkaClusterId } = await cluster.info(signal);
  await store.write(async (transaction) => {
    const owner = (await readPosition<{ kafkaClusterId: string }>(transaction, POSITION))?.kafkaClusterId;
    if (owner === kafkaClusterId) return;
    if (owner === undefined && (await listRelations(transaction)).length === 0) {
      return savePosition(transaction, POSITION, { version: 1, kafkaClusterId });
    }
    throw new WarbleError(
      `The data folder ${store.folder} belongs to ${owner ? `another Kafka cluster (${owner})` : 'the embedded engine'}.`,
      'Choose a new folder with --data. It will be filled from Kafka.',
    );
  });
}
