import { lazySource } from '../live/lazy-source.js';
import type { SourceKind } from '../source.js';
import { buildQueries, LONGEST_RULE, LONGEST_SEARCH } from './queries.js';
import { readXAccount, X_SETTINGS } from './settings.js';

export const x: SourceKind = {
  settings: X_SETTINGS,
  create: ({ target, filter, settings }) =>
    lazySource(() => import('./read.js'), {
      name: 'x',
      account: readXAccount(target, settings),
      rules: buildQueries(filter, LONGEST_RULE),
      queries: buildQueries(filter, LONGEST_SEARCH),
    }),
};
