import { choiceSetting, durationSetting, type Setting, textSetting } from '../../common/setting.js';
import { MINUTE } from '../../common/time.js';
import { RAW_TOPIC } from '../../post/topics.js';

export const KSQLDB_URL = textSetting('ksqldb-url', 'URL', 'Where ksqlDB is', 'http://127.0.0.1:8088');
export const KSQLDB_USERNAME = textSetting(
  'ksqldb-username',
  'NAME',
  'The user for basic authentication; the password is WARBLE_KSQLDB_PASSWORD',
);
export const CLUSTER_WAIT = durationSetting(
  'cluster-wait',
  'How long to wait for Kafka and ksqlDB at the start; later outages are always waited out',
  2 * MINUTE,
);
export type Partitioning = 'auto' | 'ordered' | 'id';
export const PARTITIONING = choiceSetting(
  'partitioning',
  ['auto', 'ordered', 'id'],
  'Whether posts go to one partition, which keeps their order, or to all by id; auto is id unless a query needs order',
  'auto',
);

/** `id` overrules the queries' need of order for posts alone. */
export const partitioningOf = (topic: string, setting: Partitioning): Partitioning =>
  setting === 'id' && topic !== RAW_TOPIC ? 'auto' : setting;

export const KSQLDB_SETTINGS: Setting<unknown>[] = [KSQLDB_URL, KSQLDB_USERNAME, CLUSTER_WAIT, PARTITIONING];
