import { beforeAll, describe, expect, test } from 'vitest';
import { query, runOnce, startWarble, warble } from '../../support/cli.js';
import { jsonLines, post, T0, tempFile, tempFolder } from '../../support/fixtures.js';
import { installConfluentClient } from '../support/install.js';
import { CLIENTS } from '../support/kafka.js';
import { contentsOf, countRecords, startCluster } from './support.js';

const POSTS = 600;
const patience = { timeout: 300_000, interval: 50 };
const PLACES = [
  { Country: 'Norway', CountryCode: 'NO' },
  { Country: 'Chile', CountryCode: 'CL' },
];

/** Synthetic posts over ten hours, which is far longer than any grace period. */
const posts = Array.from({ length: POSTS }, (_, n) =>
  post(n + 1, {
    CreatedAt: T0 + n * 59_000,
    Text: n % 3 === 0 ? 'What an awful, miserable day' : 'What a lovely day',
    Lang: n % 7 === 0 ? 'es' : 'en',
    User: { Id: `u${n % 9}`, Name: 'Someone', ScreenName: `user${n % 9}`, Verified: n % 2 === 0, FollowersCount: n },
    HashtagEntities: [{ Text: `Tag${n % 5}` }, { Text: 'sun' }],
    ...(n % 4 === 0 && { Place: PLACES[n % 3 === 0 ? 0 : 1] }),
    ...(n % 5 === 0 && { GeoLocation: { Latitude: 59.9, Longitude: -10.75 + (n % 3) } }),
  }),
);

let input;
let expected;
beforeAll(async () => {
  await installConfluentClient();
  input = tempFile('posts.jsonl', jsonLines(posts));
  const data = tempFolder();
  await runOnce([input, '--data', data]);
  expected = await contentsOf(data);
  expect(expected.RAWSTREAM).toHaveLength(POSTS);
  expect(expected.GEO_EVENTS).toHaveLength(POSTS / 5);
});

describe.each(CLIENTS)('with %s', (client) => {
  test('a replay at full speed over four partitions gives what the embedded engine does', async () => {
    const { env, kafka } = await startCluster(client);
    const data = tempFolder();
    const summary = await runOnce([input, '--data', data], { env });
    expect(summary).toMatchObject({ stored: POSTS, late: { hash_count: null } });
    expect(await contentsOf(data)).toEqual(expected);
    for (const topic of ['rawtweets', 'hashtweets', 'loctweets', 'hashauthortweets', 'sentimenttweets'])
      expect(
        (await kafka.ranges(topic)).filter(({ end }) => end > 0),
        topic,
      ).toHaveLength(4);

    // A new folder learns what the cluster has, and deletions reach it.
    const later = tempFolder();
    const notice = { delete: { status: { id_str: '2', user_id_str: 'u1' } } };
    const again = tempFile('again.jsonl', jsonLines([...posts, notice]));
    expect(await runOnce([again, '--data', later], { env })).toMatchObject({
      stored: 0,
      duplicates: POSTS,
      deleted: 1,
    });
    const contents = await contentsOf(later);
    for (const name of ['RAWSTREAM', 'HASHSTREAM', 'SENTIMENTSTREAM', 'HASH_CLOUD', 'GEO_EVENTS']) {
      expect(contents[name]).toEqual(expected[name].filter(({ ID }) => ID !== '2'));
    }

    const older = tempFile('older.jsonl', jsonLines([post(9999, { CreatedAt: T0 - 86_400_000 })]));
    await runOnce([older, '--data', later], { env });
    expect(await query(later, 'SELECT sum(posts) AS n FROM engagement')).toEqual([{ n: POSTS + 1 }]);
  });
});

test.each([
  ['kafkajs', 'auto', 4],
  ['confluent', 'auto', 4],
  ['kafkajs', 'ordered', 1],
])('killed processes and a killed broker lose and double nothing: %s, %s', async (client, partitioning, used) => {
  const { env, kafka, broker, ksqldb } = await startCluster(client);
  env.WARBLE_PARTITIONING = partitioning;
  const folders = { ingest: tempFolder(), jobs: tempFolder(), page: tempFolder(), more: tempFolder() };
  const start = (role, data = folders[role], args = []) =>
    startWarble(['run', '--role', role, '--data', data, '--port', '0', ...args], { env });
  // A pipe that stays open holds the run in the middle.
  const ingest = (count) => {
    const process = start('ingest', folders.ingest, ['-', '--once', '--order', 'arrival']);
    process.child.stdin.write(jsonLines(posts.slice(0, count)));
    return process;
  };
  const reach = (topic, count) => expect.poll(() => countRecords(kafka, topic), patience).toBeGreaterThanOrEqual(count);
  expect(await warble(['migrate', 'apply'], { env })).toMatchObject({ code: 0 });

  const first = [start('jobs'), start('page')];
  await Promise.all(first.map((process) => process.waitFor(/(Page|Health): /)));
  const reading = ingest(250);
  await reach('sentimenttweets', 30);
  await ksqldb.pause();
  await Promise.all([reading, ...first].map((process) => process.stop('SIGKILL')));
  const sent = await countRecords(kafka, 'rawtweets');

  const second = [start('jobs'), start('jobs', folders.more), start('page')];
  const resumed = ingest(400);
  await Promise.all(second.map((process) => process.waitFor(/(Page|Health): /)));
  ksqldb.resume();
  await reach('rawtweets', sent + 1);
  await ksqldb.pause();
  await broker.stop();
  resumed.child.stdin.end(jsonLines(posts.slice(400)));
  await resumed.waitFor(new RegExp(`Kafka at ${broker.brokers} is not available`));
  await broker.start();
  ksqldb.resume();

  const { code, stderr } = await resumed.exited;
  expect(code, `${resumed.child.signalCode} ${stderr}`).toBe(0);
  await reach('sentimenttweets', expected.SENTIMENTSTREAM.length);
  await reach('geo_events', expected.GEO_EVENTS.length);
  for (const process of second) expect(await process.stop()).toMatchObject({ code: 0 });
  await runOnce(['--role', 'page', '--data', folders.page], { env });
  // The topics come first, so that a failure tells a writer's fault from the copier's.
  const topics = { rawtweets: 'RAWSTREAM', enghashtweets: 'ENGHASHSTREAM', sentimenttweets: 'SENTIMENTSTREAM' };
  for (const [topic, name] of Object.entries(topics))
    expect(await countRecords(kafka, topic), topic).toBe(expected[name].length);
  expect(await contentsOf(folders.page)).toEqual(expected);
  expect((await kafka.ranges('rawtweets')).filter(({ end }) => end > 0)).toHaveLength(used);
});

test('a post dated in the future closes no window', async () => {
  const { env } = await startCluster();
  const data = tempFolder();
  const future = post(9999, { CreatedAt: Date.now() + 365 * 86_400_000 });
  const file = tempFile('future.jsonl', jsonLines([future, ...posts.slice(0, 20)]));
  expect(await runOnce([file, '--data', data, '--order', 'arrival'], { env })).toMatchObject({ stored: 20 });
  expect(await query(data, 'SELECT sum(posts) AS n FROM engagement')).toEqual([{ n: 20 }]);
});
