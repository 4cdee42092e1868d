import { expect, test } from 'vitest';
import { post } from '../../support/fixtures.js';
import { openEngine, projectSql } from './support.js';

const linking = (id, ...links) => post(id, { URLEntities: links.map((ExpandedURL) => ({ ExpandedURL })) });

const CLEANED = [
  ['HTTPS://WWW.Example.com/Path', 'https://www.example.com/Path', 'example.com'],
  ['https://a.example/?utm_source=x&utm_medium=y', 'https://a.example', 'a.example'],
  ['https://a.example/?UTM_source=x&id=1&fbclid=z&p=2&gclid=3#top', 'https://a.example/?id=1&p=2#top', 'a.example'],
  ['https://a.example/b?utm_term=#top', 'https://a.example/b#top', 'a.example'],
  ['https://a.example/c?smid=tw#Echobox=1', 'https://a.example/c', 'a.example'],
  ['https://a.example/d#.XRv4-qK88BI.twitter', 'https://a.example/d', 'a.example'],
  ['https://a.example/?s=flood&t=5&si=2&my_utm_x=1', 'https://a.example/?s=flood&t=5&si=2&my_utm_x=1', 'a.example'],
  ['https://youtu.be/v?si=0123456789abcdEF&t=90&feature=shared', 'https://youtu.be/v?t=90', 'youtu.be'],
  ['https://x.com/someone/status/12?s=20&t=abc', 'https://x.com/someone/status/12', 'x.com'],
  ['https://m.a.example:8080/#!/e', 'https://m.a.example:8080/#!/e', 'a.example'],
  ['https://m.me/page', 'https://m.me/page', 'm.me'],
  ['https://bank.example@evil.example/', 'https://bank.example@evil.example', 'evil.example'],
  ['https://例え.example/記事', 'https://例え.example/記事', '例え.example'],
];

test('links lose their tracking, keep the rest, and count under their domain', async () => {
  const { send, values } = await openEngine(projectSql());
  await send(
    'rawtweets',
    CLEANED.map(([given], id) => linking(id, given)),
  );
  expect(await values('SELECT link, domain FROM linkstream JOIN link_count USING (link) ORDER BY id::INT')).toEqual(
    CLEANED.map(([, ...expected]) => expected),
  );
});

test("a post shares a link once, and X's links to the post itself are none", async () => {
  const { send, values } = await openEngine(projectSql());
  await send('rawtweets', [
    linking(1, 'https://a.example/?utm_source=1', null, 'https://a.example/'),
    linking(2, 'https://twitter.com/i/web/status/2', 'https://x.com/me/status/2/photo/1', 'https://a.example/'),
    post(3),
  ]);
  expect(await values('SELECT link, ct FROM link_count')).toEqual([['https://a.example', 2]]);
});

test('each account that a post names is one interaction', async () => {
  const { send, values } = await openEngine(projectSql());
  const mentioning = (...names) => ({ UserMentionEntities: names.map((ScreenName) => ({ ScreenName })) });
  await send('rawtweets', [
    post(1, { Retweet: true, RefersTo: [{ Kind: 'repost', ScreenName: 'Ann' }], ...mentioning('Ann', 'Bob') }),
    post(2, { Retweet: true, Text: 'RT @ann@town.example: as stored before RefersTo' }),
    post(3, {
      RefersTo: [
        { Kind: 'quote', ScreenName: 'Ann' },
        { Kind: 'reply', ScreenName: 'Bob' },
      ],
      ...mentioning('bob', 'Cy', 'CY', 'ann'),
    }),
    post(4, { RefersTo: [{ Kind: 'reply', UserId: 'did:plc:a' }] }),
    post(5, { Retweet: null, ...mentioning('Ann') }),
    post(6, mentioning()),
  ]);
  expect(await values('SELECT screenname, kind, target_account FROM interactionstream ORDER BY ALL')).toEqual([
    ['user1', 'repost', 'ann'],
    ['user2', 'repost', 'ann@town.example'],
    ['user3', 'mention', 'cy'],
    ['user3', 'quote', 'ann'],
    ['user3', 'reply', 'bob'],
    ['user4', 'reply', 'did:plc:a'],
    ['user5', 'mention', 'ann'],
  ]);
});
