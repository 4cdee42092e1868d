import { UsageError } from '../../common/errors.js';
import { durationSetting } from '../../common/setting.js';
import { environmentName, type Settings } from '../../common/settings.js';
import { SECOND } from '../../common/time.js';

export const SILENCE = durationSetting(
  'silence',
  'Reconnect a source that has heard nothing for this long (default: 30s; 45s for mastodon; never for tcp)',
  undefined,
);
export const CATCH_UP = durationSetting(
  'catch-up',
  'After a longer pause, a network source skips to the present (default: it fetches all that it can)',
  undefined,
);

export const readSilence = (settings: Settings, usualMs = 30 * SECOND): number => settings.get(SILENCE) ?? usualMs;
export const readCatchUp = (settings: Settings): number => settings.get(CATCH_UP) ?? Number.POSITIVE_INFINITY;

/** The reason for the gap that `--catch-up` leaves. */
export const PAST_CATCH_UP = 'The pause was longer than --catch-up.';

/** The first of the secrets `names` that is set, checked so that it can be sent in a header. */
export function readToken(settings: Settings, names: readonly string[], howToGet: string): string {
  for (const name of names) {
    const token = settings.secret(name);
    if (token === undefined) continue;
    if (/^[\x21-\x7e]+$/.test(token)) return token;
    throw new UsageError(
      `${environmentName(name)} holds spaces or other characters that no token has.`,
      'Set it to the token alone, without "Bearer".',
    );
  }
  throw new UsageError(`${environmentName(names.at(-1) ?? '')} is not set.`, howToGet);
}

/** Reads a service's address. One with no scheme gets the first of `schemes`. */
export function readAddress(text: string, what: string, schemes: readonly string[]): URL {
  const full = text.includes('://') ? text.trim() : `${schemes[0]}://${text.trim()}`;
  const url = URL.canParse(full) ? new URL(full) : undefined;
  if (url && schemes.includes(url.protocol.slice(0, -1)) && !url.username && !url.password) return url;
  // The text is not repeated, as it may hold a password.
  throw new UsageError(
    `${what} is not an address that Warble can use.`,
    `Give a host name, or a URL that starts with ${schemes.map((scheme) => `${scheme}://`).join(' or ')} and holds no password.`,
  );
}
