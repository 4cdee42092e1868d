import { textSetting } from '../../common/setting.js';
import { lazySource } from '../live/lazy-source.js';
import { CATCH_UP, readAddress, readCatchUp, readSilence, SILENCE } from '../live/settings.js';
import type { SourceKind } from '../source.js';

const PUBLIC_HOSTS = ['jetstream.us-east', 'jetstream.us-west', 'jetstream2.us-east', 'jetstream1.us-west']
  .map((name) => `${name}.bsky.network`)
  .join();
const PUBLIC_PROFILES = 'https://public.api.bsky.app';

const PROFILES = textSetting(
  'bluesky-profiles',
  'URL|none',
  "Where to look up Bluesky handles (default: Bluesky's public API when the stream is Bluesky's own, else none)",
);

export const bluesky: SourceKind = {
  settings: [PROFILES, SILENCE, CATCH_UP],
  create({ target = PUBLIC_HOSTS, filter, settings }) {
    const hosts = target.split(',').map((host) => readAddress(host, 'A Jetstream host', ['wss', 'ws']));
    const isPublic = hosts.every(({ hostname }) => hostname.endsWith('.bsky.network'));
    const profiles = settings.get(PROFILES) ?? (isPublic ? PUBLIC_PROFILES : 'none');
    // The position is a time, which means the same to every host.
    return lazySource(() => import('./read.js'), {
      name: 'bluesky',
      hosts,
      profiles: profiles === 'none' ? undefined : readAddress(profiles, '--bluesky-profiles', ['https', 'http']),
      isWanted: filter.matches ?? (() => true),
      silenceMs: readSilence(settings),
      catchUpMs: readCatchUp(settings),
    });
  },
};
