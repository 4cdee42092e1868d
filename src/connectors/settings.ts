import { durationSetting, type Setting, textSetting, toggleSetting } from '../common/setting.js';
import { SECOND } from '../common/time.js';

export const CONNECT_URL = textSetting('connect-url', 'URL', 'Where Kafka Connect is', 'http://127.0.0.1:8083');
export const CONNECT_USERNAME = textSetting(
  'connect-username',
  'NAME',
  "Kafka Connect's basic-auth user; the password is WARBLE_CONNECT_PASSWORD",
);
export const CONNECTORS = textSetting(
  'connectors',
  'DIR',
  "The connector files (default: ./connectors, or else Warble's own)",
);
export const WAIT = durationSetting(
  'connect-wait',
  'How long to wait for Kafka Connect to answer, and then for connectors to deliver (default: 15s)',
  15 * SECOND,
);
export const RECHECK = toggleSetting('recheck', 'With status, count only records that are delivered from now on');

export const CONNECT_SETTINGS: Setting<unknown>[] = [CONNECT_URL, CONNECT_USERNAME, CONNECTORS];
