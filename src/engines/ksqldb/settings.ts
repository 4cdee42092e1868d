import { choiceSetting, durationSetting, type Setting, textSetting } from '../../common/setting.js';
import { MINUTE } from '../../common/time.js';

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
export const PARTITIONING = choiceSetting(
  'partitioning',
  ['ordered', 'id'],
  'Whether raw posts go to one partition, which keeps their order, or to all of them by id',
  'ordered',
);

export const KSQLDB_SETTINGS: Setting<unknown>[] = [KSQLDB_URL, KSQLDB_USERNAME, CLUSTER_WAIT, PARTITIONING];
