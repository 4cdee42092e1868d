import { PUBSUB_SETTINGS, readPubsubTarget } from '../../common/pubsub.js';
import { ONCE } from '../../common/run-settings.js';
import { lazySource } from '../live/lazy-source.js';
import { readSilence, SILENCE } from '../live/settings.js';
import type { SourceKind } from '../source.js';

export const pubsub: SourceKind = {
  settings: [...PUBSUB_SETTINGS, SILENCE],
  create({ target, settings }) {
    const subscription = readPubsubTarget(target, 'subscriptions', settings);
    return lazySource(() => import('./read.js'), {
      name: `pubsub:${target}`,
      subscription,
      silenceMs: readSilence(settings),
      once: settings.get(ONCE),
    });
  },
};
