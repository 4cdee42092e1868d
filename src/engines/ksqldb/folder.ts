import { WarbleError } from '../../common/errors.js';
import type { Log } from '../../common/monitor.js';
import { readPosition, savePosition } from '../../store/positions.js';
import { listRelations } from '../../store/relations.js';
import type { Store } from '../../store/store.js';
import type { Cluster } from './cluster.js';

const POSITION = 'engine:ksqldb';
const HOLDING = 'engine:ksqldb:holding';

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

/** Which rows of the streams a folder holds. With neither field it holds them all. */
export interface Holding {
  keepRows?: number;
  sinkGroup?: string;
}

/** Decides what the folder holds from now on. No flag takes away the rows of a folder that has held them all. */
export async function chooseHolding(store: Store, wanted: Holding, log: Log): Promise<Holding> {
  return store.write(async (transaction) => {
    const isNew = (await listRelations(transaction)).length === 0;
    const held = isNew ? wanted : ((await readPosition<Holding>(transaction, HOLDING)) ?? {});
    if (held.sinkGroup !== wanted.sinkGroup) {
      const content = held.sinkGroup ? `a share of the sink group ${held.sinkGroup}` : 'a copy of its own';
      throw new WarbleError(
        `The data folder ${store.folder} holds ${content}, and a folder cannot join or leave a sink group.`,
        'Choose a new folder with --data. It will be filled from Kafka.',
      );
    }
    const staysWhole = wanted.keepRows !== undefined && held.keepRows === undefined;
    if (staysWhole) log.warn(`${store.folder} holds every row, and goes on so. --keep-rows needs a new data folder.`);
    const holding = staysWhole ? {} : wanted;
    await savePosition(transaction, HOLDING, { version: 1, ...holding });
    return holding;
  });
}
