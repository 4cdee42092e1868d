import { UsageError } from '../../common/errors.js';
import { ONCE } from '../../common/run-settings.js';
import { durationSetting } from '../../common/setting.js';
import { HOUR, SECOND } from '../../common/time.js';
import { lazySource } from '../live/lazy-source.js';
import type { SourceKind } from '../source.js';
import { buildQueries, LONGEST_SEARCH } from '../x/queries.js';
import { readXAccount, X_SETTINGS } from '../x/settings.js';

const POLL = durationSetting('x-poll', 'How often x-search asks for new posts', 30 * SECOND);
const LOOKBACK = durationSetting('x-lookback', 'How far back the first x-search goes, up to 7d', HOUR);

export const xSearch: SourceKind = {
  settings: [...X_SETTINGS, POLL, LOOKBACK],
  create({ target, filter, settings }) {
    if (filter.track.length === 0) throw new UsageError('x-search needs something to search for.', 'Give --track.');
    return lazySource(() => import('./read.js'), {
      name: 'x-search',
      account: readXAccount(target, settings),
      queries: buildQueries(filter, LONGEST_SEARCH),
      pollMs: settings.get(POLL),
      lookbackMs: settings.get(LOOKBACK),
      once: settings.get(ONCE),
    });
  },
};
