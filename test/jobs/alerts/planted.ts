import { MINUTE } from '../../../src/common/time.js';
import { Random } from '../../../src/sources/synthetic/random.js';
import { post, T0 } from '../../support/fixtures.js';

export const PLANTED = [...Array(10).keys()].map((index) => `planted${index}`);

/**
 * Ninety minutes of synthetic posts, with a gap of ten. Each planted tag has a baseline of its own, and one burst.
 * `steady` is popular throughout, one account floods `spam`, and the mood sours at minute 80.
 */
export function plantedStream(seed, start = T0) {
  const random = new Random(seed, 'burst', 1);
  const burstsAt = PLANTED.map(() => Math.floor(random.between(15, 50)));
  const posts = [];
  for (let minute = 0; minute < 90; minute++) {
    if (minute >= 60 && minute < 70) continue;
    const add = (tag, rate, author = undefined) => {
      const wait = () => -Math.log(1 - random.next()) / rate;
      for (let time = wait(); time < 1; time += wait()) {
        const id = author ?? `u${Math.floor(random.next() * 1e6)}`;
        const mood = random.chance(minute < 80 ? 0.8 : 0.1)
          ? 'I love this wonderful happy day'
          : 'I hate this awful terrible day';
        const fields = { Text: `${mood} #${tag}`, User: { Id: id }, HashtagEntities: [{ Text: tag }] };
        posts.push(
          post(posts.length, {
            ...fields,
            Network: 'synthetic',
            CreatedAt: start + Math.floor((minute + time) * MINUTE),
          }),
        );
      }
    };
    add('steady', 25);
    add('spam', minute >= 30 && minute < 35 ? 60 : 0.2, 'spammer');
    for (const [index, tag] of PLANTED.entries()) {
      const bursting = minute >= burstsAt[index] && minute < burstsAt[index] + 3;
      add(tag, bursting ? 20 + 2 * index : index / 4);
    }
  }
  return posts.sort((a, b) => a.CreatedAt - b.CreatedAt);
}
