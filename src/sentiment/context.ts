import type { Monitor } from '../common/monitor.js';
import type { Settings } from '../common/settings.js';
import type { Store } from '../store/store.js';

export interface ScorerContext {
  settings: Settings;
  monitor: Monitor;
  /** A scorer that costs money keeps its accounts in the store's folder. */
  store?: Store;
}
