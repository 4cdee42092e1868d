import { beforeAll, expect, it } from 'vitest';
import { range, startSource } from '../../sources/live/harness.js';
import { runOnce } from '../../support/cli.js';
import { post, T0, tempFolder } from '../../support/fixtures.js';
import { startPubsub } from '../support-sinks/pubsub.js';

let pubsub;
beforeAll(async () => {
  pubsub = await startPubsub();
});

const texts = (ids) => ids.map((id) => JSON.stringify(post(id)));
const follow = (name, flags = {}, onBatch = (batch) => batch.acknowledge()) =>
  startSource(`pubsub:${name}`, { flags: { ...pubsub.settings, ...flags }, onBatch });

async function fill(name, content) {
  await pubsub.createTopic(name);
  await pubsub.publish(name, content);
}

it('keeps the times of a backlog, sorts each batch, and ends with --once', async () => {
  await fill('backlog', texts(range(1, 500).reverse()));
  const source = await follow('projects/warble-test/subscriptions/backlog', { once: true });
  await source.done;
  expect(source.posts.map(({ CreatedAt }) => (CreatedAt - T0) / 1000)).toEqual(range(1, 500));
});

it('acknowledges only what is stored, so the rest comes again', async () => {
  await fill('unstored', texts([1]));
  const first = await follow('unstored', {}, (batch) => (batch.posts[0].Id === '1' ? batch.acknowledge() : undefined));
  await first.until(() => first.posts.length === 1);
  await pubsub.publish('unstored', texts([2]));
  await first.until(() => first.posts.length >= 2);
  await first.stop();
  const second = await follow('unstored');
  await second.until(() => second.posts.length > 0);
  expect(second.ids()).toEqual(['2']);
});

it.each(['stop', 'freeze'])('notices a %s of the service, and catches up afterwards', async (outage) => {
  await fill(outage, texts(range(1, 10)));
  const source = await follow(outage, { silence: '3s' });
  await source.until(() => source.ids().length === 10);
  pubsub[outage]();
  await pubsub.publish(outage, texts(range(11, 20)));
  await source.until(() => source.troubles().length > 0);
  await pubsub.start();
  await source.until(() => source.ids().length === 20);
});

it('names a missing subscription', async () => {
  await expect((await follow('missing')).done).rejects.toThrow(/subscriptions\/missing.*Create the subscription/);
});

it('stores each post once and keeps bad messages, through the command', async () => {
  await fill('mixed', [...texts([1, 2, 1]), 'junk']);
  const args = ['--source', 'pubsub:mixed', ...pubsub.args, '--data', tempFolder()];
  expect(await runOnce(args)).toMatchObject({ stored: 2, duplicates: 1, rejected: 1 });
});
