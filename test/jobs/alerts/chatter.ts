import { MINUTE } from '../../../src/common/time.js';
import { Random } from '../../../src/sources/synthetic/random.js';
import { post, T0 } from '../../support/fixtures.js';

const SYLLABLES = 'ba ke li mo nu pa re si to vu za do'.split(' ');

/** Makes synthetic posts without hashtags. Each has an author of its own, and some made-up words. */
export function chatter(seed = 1) {
  const random = new Random(seed, 'post', 0);
  const word = () => [0, 1, 2].map(() => random.pick(SYLLABLES)).join('');
  let serial = 0;
  /** `count` posts, evenly spread between two times in minutes. `write` gets the made-up words and the post's place. */
  return (count, [from, to], write = (words, _place) => words, fields = {}) =>
    Array.from({ length: count }, (_, place) =>
      post(++serial, {
        CreatedAt: T0 + Math.floor((from + ((to - from) * (place + random.next())) / count) * MINUTE),
        Text: write([0, 1, 2, 3].map(word).join(', '), place),
        Network: 'synthetic',
        HashtagEntities: undefined,
        ...fields,
      }),
    );
}

export const inOrder = (...lists) => lists.flat().sort((a, b) => a.CreatedAt - b.CreatedAt);

/** Nine in ten name the bridge, and the others only what goes with it. */
export const bridgeNews = (words, place) =>
  `Awful: ${place % 10 ? 'the harbour bridge has' : 'it has'} collapsed${place % 2 ? ', and ferries wait' : ''}. ${words}`;
