import './short-sleeps.js';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, describe, expect, it } from 'vitest';
import { DAY, HOUR, MINUTE } from '../../../src/common/time.js';
import { buildQueries } from '../../../src/sources/x/queries.js';
import { tempFolder } from '../../support/fixtures.js';
import { answer, cut, range, startSource } from './harness.js';
import { sleeps } from './short-sleeps.js';
import { startX, TOKEN, tweet } from './x-server.js';

const START = Date.now() - 30 * MINUTE;
const posts = (count) => range(1, count).map((n) => tweet(n, START + n * 1000));
const idsOf = (tweets) => tweets.map(({ id }) => id);

let ledger = '';
beforeEach(() => {
  ledger = join(tempFolder(), 'spending', 'x.txt');
});
const spent = () =>
  readFileSync(ledger, 'utf8')
    .split('\n')
    .slice(1)
    .reduce((sum, line) => sum + Number(line), 0);

const search = (server, { flags = {}, ...options } = {}) =>
  startSource('x-search', {
    env: { WARBLE_X_BEARER_TOKEN: TOKEN },
    filter: { track: ['bitcoin'] },
    flags: { 'x-api': server.url, 'x-ledger': ledger, 'x-cap': 100, once: true, ...flags },
    ...options,
  });
const searchOnce = async (server, options) => {
  const source = await search(server, options);
  await source.done;
  return source;
};

it('pages through the lookback, gives posts oldest first with their own times, and then polls for newer ones', async () => {
  const tweets = [tweet(999, START - 2 * HOUR), ...posts(250)];
  const server = await startX({ tweets });
  const source = await search(server, { flags: { once: false } });
  await source.until(() => server.requests.length > 6);
  expect(source.batches).toHaveLength(1);
  expect(source.posts[0]).toMatchObject({ CreatedAt: START + 1000, User: { ScreenName: 'synth1' } });
  expect(source.posts[0].SeenAt).toBeUndefined();
  expect(server.requests.at(-1).query.since_id).toBe(tweets.at(-1).id);

  tweets.push(tweet(251, Date.now()));
  await source.until(() => source.posts.length === 251);
  expect(idsOf(tweets.slice(1))).toEqual(source.posts.map((post) => post.Id));
  expect(source.statuses.at(-1).detail).toBe('Spent at most $3.765 of the $100.00 cap.');
  expect(sleeps).toContain(30_000);
});

it('loses nothing, and pays once, through cuts, silence, errors, repeats and a stale page token', async () => {
  const tweets = posts(350);
  const now = Math.floor(Date.now() / 1000);
  const limited = {
    date: new Date(now * 1000).toUTCString(),
    'x-rate-limit-remaining': 0,
    'x-rate-limit-reset': now + 600,
  };
  const searchFaults = [
    undefined,
    cut,
    (response) => answer(response, 429, {}, limited),
    undefined,
    () => undefined,
    (response) => answer(response, 503, {}),
    (response) => answer(response, 400, { errors: [{ message: 'The `next_token` is not valid' }] }),
    (response, text) => answer(response, 200, { ...JSON.parse(text), data: JSON.parse(text).data.reverse() }),
  ];
  const source = await searchOnce(await startX({ tweets, searchFaults }), { flags: { silence: '2s' } });
  expect(source.posts.map((post) => post.Id)).toEqual(idsOf(tweets));
  expect(sleeps).toEqual(expect.arrayContaining([600_000, 5000]));
  expect(spent()).toBeCloseTo(350 * 0.015, 6);
});

it('goes on by time when X refuses an old since_id, and notes what is out of reach', async () => {
  const server = await startX({ tweets: posts(3) });
  const poll = { query: 'bitcoin', sinceId: tweet(1, START - 9 * DAY).id };
  const quiet = await searchOnce(server, { position: { version: 1, polls: [{ ...poll, from: START }] } });
  expect([quiet.posts.length, quiet.gaps]).toEqual([3, []]);
  const away = await searchOnce(server, { position: { version: 1, polls: [{ ...poll, from: START - 9 * DAY }] } });
  expect(away.posts).toHaveLength(3);
  expect(away.gaps).toMatchObject([{ from: START - 9 * DAY, reason: expect.stringContaining('seven days') }]);
});

it('skips a pause longer than --catch-up', async () => {
  const position = { version: 1, polls: [{ query: 'bitcoin', from: START }] };
  const source = await searchOnce(await startX({ tweets: posts(3) }), { position, flags: { 'catch-up': '5m' } });
  expect(source.posts).toEqual([]);
  expect(source.gaps).toMatchObject([{ from: START }]);
});

it('changes to the new names of the fields when X wants them', async () => {
  expect((await searchOnce(await startX({ tweets: posts(3), fields: 'post.fields' }))).posts).toHaveLength(3);
});

it('stops at a wrong token, without showing it or paying', async () => {
  const server = await startX();
  const error = await searchOnce(server, { env: { WARBLE_X_BEARER_TOKEN: 'hunter2' } }).catch((caught) => caught);
  expect(error.message).toMatch(/answered 401 \(Bad token \[token\]\).*WARBLE_X_BEARER_TOKEN/);
  expect([server.requests.length, spent()]).toEqual([1, 0]);
});

it("stops at X's own usage cap, and gives up with --once on a server that stays down", async () => {
  const capped = (response) => answer(response, 429, { type: 'problems/usage-capped' });
  await expect(searchOnce(await startX({ searchFaults: [capped] }))).rejects.toThrow(/X's own usage cap/);
  const down = Array(9).fill((response) => answer(response, 503, {}));
  await expect(searchOnce(await startX({ searchFaults: down }))).rejects.toThrow(/gave up after 6 tries/);
  expect(sleeps).toEqual([5000, 10_000, 20_000, 40_000, 80_000]);
});

describe('the spending cap', () => {
  it('is never passed, holds for other phrases and folders, and once raised lets the search finish', async () => {
    const tweets = posts(300);
    const server = await startX({ tweets });
    const first = await searchOnce(server, { flags: { 'x-cap': 1 } });
    expect(first.messages.at(-1)).toMatch(/Stopped at the spending cap.*raise --x-cap/);
    expect(first.posts).toHaveLength(server.served());
    expect(spent()).toBeCloseTo(server.served() * 0.015, 6);
    expect(spent()).toBeLessThanOrEqual(1);
    expect(spent()).toBeGreaterThan(0.85);

    const asked = server.requests.length;
    await searchOnce(server, { flags: { 'x-cap': 1 }, filter: { track: ['other'] } });
    expect(server.requests).toHaveLength(asked);

    const second = await searchOnce(server, { position: first.position });
    expect([...second.ids(), ...first.ids()]).toEqual(idsOf(tweets));
    expect(server.served()).toBe(300);
    expect(second.position.polls[0].sinceId).toBe(tweets.at(-1).id);
  });

  it('is charged before a request is sent, so that a crash cannot lose it', async () => {
    let meanwhile = 0;
    const look = (response, text) => {
      meanwhile = spent();
      response.end(text);
    };
    await searchOnce(await startX({ tweets: posts(2), searchFaults: [look] }));
    expect(meanwhile).toBe(1.5);
    expect(spent()).toBeCloseTo(0.03, 6);
  });

  it('is shared by sources that run at once', async () => {
    const server = await startX({ tweets: posts(500) });
    await Promise.all(range(1, 4).map(() => searchOnce(server, { flags: { 'x-cap': 3 } })));
    expect(server.served() * 0.015).toBeLessThanOrEqual(3);
    expect(server.served()).toBeGreaterThan(180);
  });

  it('allows nothing while the ledger cannot be read', async () => {
    const server = await startX({ tweets: posts(2) });
    await searchOnce(server);
    writeFileSync(ledger, '# Warble X spending, version 2.\n');
    await expect(searchOnce(server)).rejects.toThrow(/cannot be counted.*--x-ledger/);
    expect(server.requests).toHaveLength(1);
  });
});

describe('queries', () => {
  const build = (track, languages = [], longest = 512) => buildQueries({ track, languages, level: 'none' }, longest);

  it('mean what --track and --lang mean', () => {
    expect(build(['#btc', 'bitcoin price', '@name'])).toEqual(['#btc OR (bitcoin price) OR @name']);
    expect(build(['a', 'b'], ['en', 'he'])).toEqual(['(a OR b) (lang:en OR lang:iw)']);
  });

  it('hold no operator that the user did not mean', () => {
    expect(build(['-a OR from:b', 'c)"'])).toEqual(['("-a" "OR" "from:b") OR "c)\\""']);
  });

  it("are split to fit X's limit, and each is polled", async () => {
    expect(build(['aaaa', 'bbbb', 'cccc'], [], 12)).toEqual(['aaaa OR bbbb', 'cccc']);
    const server = await startX();
    const track = range(100, 199).map((n) => `word${n}`);
    await searchOnce(server, { filter: { track } });
    expect(server.requests.flatMap(({ query }) => query.query.split(' OR '))).toEqual(track);
  });
});
