import { expect, it } from 'vitest';
import { UsageError } from '../../../src/common/errors.js';
import { SOURCE_SETTINGS } from '../../../src/sources/registry.js';
import { makeSource, startSource } from './harness.js';

// Making a source connects to nothing.
it.each([
  ['twitter', {}, /no source called "twitter".*bluesky/],
  ['constructor', {}, /no source called/],
  ['synthetic:fast', {}, /no target/],
  ['bluesky:ftp://127.0.0.1', {}, /wss:\/\//],
  ['mastodon', {}, /needs a server/],
  ['mastodon:127.0.0.1', {}, /WARBLE_MASTODON_TOKEN is not set/],
  ['mastodon:127.0.0.1/home', {}, /no feed at \/home/],
  ['mastodon:https://me:secret@127.0.0.1', {}, /^(?!.*secret).*no password/],
  ['x:127.0.0.1', {}, /WARBLE_X_BEARER_TOKEN is not set/],
  ['x:127.0.0.1', { env: { WARBLE_X_BEARER_TOKEN: 'Bearer secret' } }, /^(?!.*secret).*token alone/],
  ['x-search:127.0.0.1', {}, /Give --track/],
  ['tcp', {}, /tcp:HOST:PORT/],
  ['tcp:127.0.0.1:70000', {}, /tcp:HOST:PORT/],
  ['kafka', {}, /kafka:TOPIC/],
  ['pubsub:projects/p/topics/t', {}, /name of a subscription/],
  ['pubsub:posts', { flags: { 'pubsub-emulator': '127.0.0.1:1' } }, /--google-project/],
])('refuses %s with advice', async (spec, options, message) => {
  const error = await makeSource(spec, options).catch((caught) => caught);
  expect(error).toBeInstanceOf(UsageError);
  expect(error.message).toMatch(message);
});

it('lists each setting once', () => {
  const names = SOURCE_SETTINGS.map(({ name }) => name);
  expect(names).toEqual([...new Set(names)]);
});

it('refuses a position that a newer Warble saved', async () => {
  await expect((await startSource('synthetic', { position: { version: 2 } })).done).rejects.toThrow(/Upgrade Warble/);
});
