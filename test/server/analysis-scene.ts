import { PostGenerator } from '../../src/sources/synthetic/generator.js';
import { post, T0 } from '../support/fixtures.js';
import { MARKUP, MINUTE } from './support.js';

export const MARKUP_LINK = 'https://a.example/"><img/src=x/onerror=window.ran=1>';

const tags = (...names) => ({ HashtagEntities: names.map((Text) => ({ Text })) });
const bluesky = (name) => ({ Network: 'bluesky', User: { Id: `did:plc:${name}`, ScreenName: `${name}.example` } });

/** Half an hour of synthetic posts, and after them some that searches and graphs must get right. */
export function analysisScene() {
  const { posts } = new PostGenerator(7).generate({ from: T0, to: T0 + 30 * MINUTE, rate: 0.7 });
  let id = 1800;
  const written = (Text, fields = {}) => post(id++, { Text, ...tags(), ...fields });
  const often = (make) => Array.from({ length: 60 }, (_, copy) => make(copy));
  return [
    ...posts,
    ...['Zapple pie', 'pinezapple', 'zapples', 'ZAPPLEを買った', 'zapple, PIE!', 'ézapple', 'zapple’s'].map((text) =>
      written(text),
    ),
    written('東京タワーへ', { Lang: 'ja' }),
    written('Hello', bluesky('ann')),
    written('An answer', { ...bluesky('bob'), RefersTo: [{ Kind: 'reply', UserId: 'did:plc:ann' }] }),
    written('A thread', { ...bluesky('ann'), RefersTo: [{ Kind: 'reply', UserId: 'did:plc:ann' }] }),
    ...often((copy) => written(`Zcola tastes of caramel ${'abcdefgh'.slice(copy % 7)}x${copy}`)),
    ...often((copy) =>
      written(`Zfizz with lemon peel ${'abcdefgh'.slice(copy % 7)}y${copy}`, {
        ...tags(MARKUP, '__proto__', 'a\u0001b', '__PROTO__'),
        UserMentionEntities: [{ ScreenName: MARKUP }],
        URLEntities: [{ ExpandedURL: MARKUP_LINK }],
      }),
    ),
  ];
}
