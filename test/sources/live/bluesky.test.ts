import './short-sleeps.js';
import { describe, expect, it } from 'vitest';
import { HOUR } from '../../../src/common/time.js';
import { subscriptionUrl } from '../../../src/sources/bluesky/jetstream.js';
import { answer, range, serveHttp, startSource } from './harness.js';
import { commit, postId, startJetstream, V2_PATH } from './jetstream-server.js';
import { sleeps } from './short-sleeps.js';

const START = Date.now() - HOUR;
const backlog = (count) => range(1, count).map((n) => commit(n, START + n * 1000));
const idsOf = (from, to) => range(from, to).map((n) => postId(n));

describe.each([
  ['v1', ''],
  ['v2', V2_PATH],
])('Jetstream %s', (_, path) => {
  const follow = (server, options) => startSource(`bluesky:${server.url}${path}`, options);

  it('reads posts, tags, deletions and deleted accounts, and trusts the time that the server saw', async () => {
    const facets = [
      { index: { byteStart: 0, byteEnd: 4 }, features: [{ $type: 'app.bsky.richtext.facet#tag', tag: 'sun' }] },
    ];
    const server = await startJetstream([
      commit(1, START, { text: '#sun is out', facets, tags: ['sky'], createdAt: '2001-01-01T00:00:00Z' }),
      commit(1, START + 1, { operation: 'delete' }),
      { did: 'did:plc:b', time: START + 2, kind: 'account', body: { active: false, status: 'deleted' } },
    ]);
    const source = await follow(server);
    await source.until(() => source.corrections.length === 2);
    expect(source.posts).toMatchObject([
      { Id: postId(1), SeenAt: START, HashtagEntities: [{ Text: 'sun' }, { Text: 'sky' }] },
    ]);
    expect(source.corrections).toEqual([
      { kind: 'delete', network: 'bluesky', id: postId(1) },
      { kind: 'delete-author', network: 'bluesky', authorId: 'did:plc:b' },
    ]);
  });

  it('loses nothing to cuts, silence, disorder, junk and rate limits', async () => {
    const server = await startJetstream(backlog(60), [
      ({ frames, send, cutMidFrame }) => {
        // Post 10 overtakes post 9, which the cut then loses.
        send([...frames.slice(0, 8), frames[3], 'junk', frames[9]]);
        cutMidFrame();
      },
      { refuse: [429, {}, 'retry-after: 77'] },
      { refuse: [503, {}] },
      ({ frames, send }) => send(frames.slice(0, 20)),
      ({ frames, send, ws }) => {
        send([...frames.slice(0, 20), JSON.stringify({ $type: 'error', error: 'ConsumerTooSlow' })]);
        ws.close();
      },
    ]);
    const source = await follow(server, { flags: { silence: '1s' } });
    await source.until(() => source.ids().includes(postId(60)));
    expect(source.ids().sort()).toEqual(idsOf(1, 60).sort());
    expect(source.gaps).toEqual([]);
    expect(source.rejects.map(({ content }) => content)).toEqual(['junk']);
    expect(source.troubles().join()).toMatch(/429.*503.*silent for 1 s.*ConsumerTooSlow/);
    expect(sleeps).toContain(77_000);
  });

  it('resumes from its position, with an overlap', async () => {
    const source = await follow(await startJetstream(backlog(30)), { position: { version: 1, time: START + 20_000 } });
    await source.until(() => source.position.time === START + 30_000);
    expect(source.ids()).toEqual(idsOf(15, 30));
    expect(source.gaps).toEqual([]);
  });

  it.each([
    ['starts later than asked', 0],
    ['refuses the cursor', START - 2 * HOUR],
  ])('notes a gap when the server %s', async (_, refuseBefore) => {
    const time = START - 40 * HOUR;
    const source = await follow(await startJetstream(backlog(3), [], { refuseBefore }), {
      position: { version: 1, time },
    });
    await source.until(() => source.posts.length === 3);
    expect(source.gaps).toMatchObject([{ from: time, to: START + 1000 }]);
  });

  it('skips to the present after a pause longer than --catch-up', async () => {
    const server = await startJetstream([commit(1, START + HOUR)]);
    const source = await follow(server, { position: { version: 1, time: START }, flags: { 'catch-up': '10m' } });
    await source.until(() => source.posts.length === 1);
    expect(server.requests[0].searchParams.has('cursor')).toBe(false);
    expect(source.gaps).toMatchObject([{ from: START, to: START + HOUR }]);
  });

  it('stops at a 401', async () => {
    const server = await startJetstream([], [{ refuse: [401, { error: 'AuthRequired' }] }]);
    await expect((await follow(server)).done).rejects.toThrow(/answered 401 \(AuthRequired\).*needs no account/);
    expect(server.requests).toHaveLength(1);
  });
});

it('fails over to the next host, whichever version it speaks, and drops one that refuses', async () => {
  const events = backlog(40);
  const refusing = await startJetstream(events, [{ refuse: [403, {}] }]);
  const first = await startJetstream(events, [({ frames, send, ws }) => send(frames.slice(0, 20)) && ws.close()]);
  const second = await startJetstream(events, [({ frames, send, ws }) => send(frames.slice(0, 15)) && ws.close()]);
  const source = await startSource(`bluesky:${refusing.url},${first.url}${V2_PATH},${second.url}`);
  await source.until(() => source.ids().length === 40);
  expect([refusing, first, second].map(({ requests }) => requests.length)).toEqual([1, 2, 1]);
});

it("speaks each public host's own version", () => {
  expect(subscriptionUrl(new URL('wss://jetstream.us-east.bsky.network'), 1.7e12).href).toMatch(
    /subscribeEvents\?collections=app.bsky.feed.post&.*cursor=1700000000000000$/,
  );
  expect(subscriptionUrl(new URL('wss://jetstream2.us-east.bsky.network'), undefined).href).toMatch(
    /\/subscribe\?wantedCollections=app.bsky.feed.post&/,
  );
});

it('leaves the posts with the server while Warble is not reading', async () => {
  let socket;
  const events = range(1, 4000).map((n) => commit(n, START + n, { text: 'x'.repeat(10_000) }));
  const flood = ({ ws, frames, send }) => {
    socket = ws;
    send(frames);
  };
  const server = await startJetstream(events, [flood]);
  let waiting;
  const source = await startSource(`bluesky:${server.url}`, {
    async onBatch() {
      if (waiting !== undefined) return;
      await new Promise((resolve) => setTimeout(resolve, 1000));
      waiting = socket.bufferedAmount;
    },
  });
  await source.until(() => source.posts.length === 4000);
  expect(waiting).toBeGreaterThan(10e6);
  expect(server.requests).toHaveLength(1);
});

describe('handles', () => {
  const events = ['a', 'b', 'c', 'a'].map((name, n) => commit(n, START + n, { did: `did:plc:${name}`, text: name }));
  const names = ({ posts }) => posts.map((post) => post.User.ScreenName);

  it('are looked up once, and only for posts that will be kept', async () => {
    const api = await serveHttp(({ all }, response) => {
      const found = all('actors').filter((did) => did === 'did:plc:a');
      answer(response, 200, {
        profiles: found.map((did) => ({ did, handle: 'a.test', displayName: 'A', followersCount: 7 })),
      });
    });
    const source = await startSource(`bluesky:${(await startJetstream(events)).url}`, {
      flags: { 'bluesky-profiles': api.url },
      filter: { matches: (post) => post.Text !== 'c' },
    });
    await source.until(() => source.posts.length === 4);
    expect(names(source)).toEqual(['a.test', 'did:plc:b', 'did:plc:c', 'a.test']);
    expect(source.posts[0].User).toEqual({ Id: 'did:plc:a', ScreenName: 'a.test', Name: 'A', FollowersCount: 7 });
    expect(api.requests.flatMap(({ all }) => all('actors'))).toEqual(['did:plc:a', 'did:plc:b']);
  });

  it('stay DIDs, with one warning, when the lookup fails', async () => {
    const api = await serveHttp((_, response) => answer(response, 429, {}));
    const source = await startSource(`bluesky:${(await startJetstream(events)).url}`, {
      flags: { 'bluesky-profiles': api.url },
    });
    await source.until(() => source.posts.length === 4);
    expect(names(source)).toEqual(events.map(({ did }) => did));
    expect(source.messages).toEqual([expect.stringContaining('authors show as DIDs')]);
  });

  it('come from the stream itself when an account announces one', async () => {
    const identity = { did: 'did:plc:b', time: START, kind: 'identity', body: { did: 'did:plc:b', handle: 'b.test' } };
    const source = await startSource(`bluesky:${(await startJetstream([identity, ...events])).url}`);
    await source.until(() => source.posts.length === 4);
    expect(names(source)).toEqual(['did:plc:a', 'b.test', 'did:plc:c', 'did:plc:a']);
  });
});

it('says once that it cannot honour --filter-level', async () => {
  const server = await startJetstream(backlog(9), [({ frames, send, ws }) => send(frames.slice(0, 3)) && ws.close()]);
  const source = await startSource(`bluesky:${server.url}`, { filter: { level: 'low' } });
  await source.until(() => source.ids().length === 9);
  expect(source.messages).toEqual([expect.stringContaining('bluesky cannot honour --filter-level')]);
});
