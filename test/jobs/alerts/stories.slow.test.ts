import { cpSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { packagePath } from '../../../src/common/paths.js';
import { DAY, HOUR, MINUTE } from '../../../src/common/time.js';
import { readFolder } from '../../../src/query/folder.js';
import { serve } from '../../server/support.js';
import { query, runOnce } from '../../support/cli.js';
import { jsonLines, T0, tempFile, tempFolder } from '../../support/fixtures.js';
import { describeWithShared, sharedPath } from '../../support/shared.js';
import { bridgeNews, chatter, inOrder } from './chatter.js';
import { PLANTED, plantedStream } from './planted.js';

const ALERTS = "FROM warble.alerts WHERE kind <> 'sentiment' ORDER BY ended, id";
const replay = (data, records, ...flags) =>
  runOnce([tempFile('posts.jsonl', jsonLines(records)), '--data', data, ...flags]);
const newFolder = () => join(tempFolder(), 'data');

describe('a busy stream with no hashtags', () => {
  const say = chatter();
  const posts = inOrder(
    say(3600, [0, 180]),
    say(120, [130, 150], bridgeNews),
    say(200, [60, 70], (words) => `Visit my casino ${words}`, { User: { Id: 'spammer' } }),
    say(200, [80, 90], (_, place) => `Claim your lottery prize ${place} @user${place} https://example.com/${place}`),
    say(200, [100, 110], (words) => `Cheap watches, luxury bags, free shipping, best prices ${words.slice(0, 6)}`),
    say(200, [110, 120], (words) => `RT @star: My concert ${words}`, { Retweet: true }),
    say(40, [135, 140], (words) => `地震が来た ${words}`, { Lang: 'ja' }),
  );
  let server;
  let alerts;
  beforeAll(async () => {
    server = await serve(posts);
    alerts = await query(server.data, ALERTS);
  });
  afterAll(() => server.stop());

  it('has one alert for each piece of news, and none for an account, a copy, a template or retweets', () => {
    expect(alerts).toMatchObject([
      { kind: 'story', subject: 'awful', terms: expect.arrayContaining(['harbour bridge', 'collapsed']) },
      { kind: 'story', subject: '地震' },
    ]);
    expect(alerts[0].ended).toBeLessThanOrEqual(T0 + 133 * MINUTE);
  });

  it('gives a story the authors, typical posts and mood that SQL finds', async () => {
    const { alerts: shown } = await server.get('alerts?period=all');
    const story = shown.find(({ id }) => id === alerts[0].id);
    const [counted] = await query(
      server.data,
      `SELECT count(DISTINCT author) AS value, round(avg(polarity), 2) AS mood FROM phrasestream p JOIN sentimentstream USING (id)
       WHERE contains(phrases, '${story.subject}') AND p.rowtime >= ${story.from} AND p.rowtime < ${story.to}`,
    );
    expect(story).toMatchObject({ value: counted.value, mood: expect.closeTo(counted.mood, 1) });
    expect(story.mood).toBeLessThan(0);
    expect(story.posts.map(({ text }) => text)).toEqual(Array(3).fill(expect.stringContaining('harbour bridge')));
  });

  it('has a cloud of phrases whose numbers SQL finds too, and which lead to as many posts', async () => {
    const period = `from=${T0 + 2 * HOUR}&to=${T0 + 3 * HOUR}`;
    const cloud = await server.get(`cloud?terms=auto&limit=12&${period}`);
    expect(cloud).toMatchObject({ terms: 'phrases', every: 1, baseline: { from: T0 + HOUR, to: T0 + 2 * HOUR } });
    expect(cloud.words[0]).toMatchObject({ tag: 'harbour bridge', count: 108, rising: true });
    const counted = await query(
      server.data,
      `SELECT tag, count(*) AS count, avg(polarity) AS polarity
       FROM (VALUES ${cloud.words.map(({ tag }, place) => `('${tag}', ${place})`)}) words(tag, place)
       JOIN phrasestream p ON contains(' ' || phrases || ' ', ' ' || tag || ' ') JOIN sentimentstream USING (id)
       WHERE p.rowtime >= ${cloud.from} AND p.rowtime < ${cloud.to} GROUP BY tag, place ORDER BY place`,
    );
    expect(cloud.words).toMatchObject(
      counted.map((word) => ({ ...word, polarity: word.polarity && expect.closeTo(word.polarity, 2) })),
    );
    expect((await server.get(`activity?phrase=Harbour bridge&${period}`)).total.posts).toBe(108);
    expect((await server.get(`cloud?${period}`)).words).toEqual([]);
  });

  it('shows no deleted post as typical, and keeps none of its phrases', async () => {
    const [{ id }] = alerts[0].posts;
    const after = await serve(
      [...posts, { delete: { status: { id_str: id } } }].map((record) =>
        record.Id === id ? { ...record, Network: 'x' } : record,
      ),
    );
    const story = (await after.get('alerts?period=all')).alerts.find(({ subject }) => subject === alerts[0].subject);
    const rows = await query(after.data, `FROM phrasestream WHERE id = '${id}'`);
    await after.stop();
    expect(rows).toEqual([]);
    expect(story.posts).toHaveLength(3);
    expect(story.posts.map((post) => post.id)).not.toContain(id);
  });

  it('gives the same alerts in small batches, across restarts, and when the oldest posts come last', async () => {
    const data = newFolder();
    const cut = posts.findIndex(({ CreatedAt }) => CreatedAt >= alerts[0].ended - 20_000);
    await replay(data, posts.slice(500, cut), '--batch-size', '397');
    await replay(data, posts.slice(0, 500));
    await replay(data, posts.slice(cut), '--batch-size', '397');
    expect(await query(data, ALERTS)).toEqual(alerts);
  });
});

it('finds the news of an hour, a day and an unfinished day in sparse posts, and not each morning', async () => {
  const say = chatter();
  const days = (from, to) => [from * 1440, to * 1440];
  const mornings = [...Array(20).keys()].flatMap((day) =>
    say(20, days(day + 0.3, day + 0.33), (words) => `Breakfast ${words}`),
  );
  const data = newFolder();
  await replay(
    data,
    inOrder(
      say(1000, days(0, 20)),
      mornings,
      say(14, days(8.5, 8.54), (words) => `Eruption ${words}`),
      say(22, days(14, 15), (words) => `Rail strike, ${words}`),
      say(12, days(20, 20.02), (words) => `#Blackout ${words}`),
    ),
  );
  const alerts = await readFolder(data, ALERTS);
  expect(alerts.map(({ subject, started, ended }) => [subject, ended - started])).toEqual([
    ['eruption', HOUR],
    ['rail strike', DAY],
    ['#blackout', HOUR],
  ]);
});

it('estimates the authors and the cloud of a stream that is too busy to read whole', async () => {
  const say = chatter();
  const server = await serve(inOrder(say(600, [0, 15]), say(21_000, [15, 16]), say(3000, [15, 16], bridgeNews)));
  const { alerts } = await server.get('alerts?period=all');
  const cloud = await server.get('cloud?terms=phrases&period=all');
  await server.stop();
  const [story, ...others] = alerts.filter(({ kind }) => kind === 'story');
  expect([story.message, others]).toEqual([expect.stringMatching(/about \d+ authors in a minute/), []]);
  expect(story.value / 3000).toBeCloseTo(1, 0.5);
  expect(cloud).toMatchObject({ every: 6, baseline: null });
  expect(cloud.words.find(({ tag }) => tag === 'harbour bridge').count / 2700).toBeCloseTo(1, 0.5);
});

it('still finds bursts of hashtags with a ksql/ that has no phrases', async () => {
  const [ksql, data] = [tempFolder(), newFolder()];
  cpSync(packagePath('ksql'), ksql, { recursive: true });
  for (const name of readdirSync(ksql)) if (name >= 'V000009') rmSync(join(ksql, name));
  await replay(data, plantedStream(1), '--ksql', ksql);
  expect((await readFolder(data, ALERTS)).map(({ subject }) => subject).sort()).toEqual(PLANTED);
});

describeWithShared('the Boulder posts', () => {
  it('have an alert for 13 December, among few', async () => {
    const data = newFolder();
    await runOnce([sharedPath('data/posts/v1-boulder-flood.json.gz'), '--data', data]);
    const alerts = await readFolder(data, 'FROM warble.alerts');
    expect(alerts.length).toBeLessThan(60);
    const onTheDay = alerts.filter(({ ended }) => new Date(ended).toISOString().startsWith('2013-12-13'));
    expect(onTheDay).toMatchObject([{ subject: '#coloradostrong' }]);
  });
});
