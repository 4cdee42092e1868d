import { describe, expect, it } from 'vitest';
import { MINUTE } from '../../../src/common/time.js';
import { judgeHashtags } from '../../../src/jobs/alerts/hashtag-rises.js';
import { ALERT_AUTHORS, ALERT_RATIO, ALERT_SWING } from '../../../src/jobs/alerts/settings.js';
import { judgeSwing } from '../../../src/jobs/alerts/swings.js';
import { Random } from '../../../src/sources/synthetic/random.js';

const RULE = { authors: ALERT_AUTHORS.fallback, ratio: ALERT_RATIO.fallback };
const SEEDS = [...Array(200).keys()];
const MINUTES = [...Array(120).keys()];

function poisson(random, mean) {
  const wait = () => -Math.log(1 - random.next());
  let count = 0;
  for (let time = wait(); time < mean; time += wait()) count++;
  return count;
}

/** The minutes at which a tag bursts, given its authors a minute and the rest of the stream's posts. */
function burstMinutes(seed, authorsAt, othersAt = (_) => 200) {
  const random = new Random(seed, 'burst', 0);
  const [minutes, volume] = [new Map(), new Map()];
  for (const minute of MINUTES) {
    const authors = poisson(random, authorsAt(minute));
    const posts = authors + poisson(random, othersAt(minute));
    if (authors > 0) minutes.set((minute + 1) * MINUTE, { authors });
    if (posts > 0) volume.set((minute + 1) * MINUTE, posts);
  }
  return [...minutes.keys()]
    .filter((end) => judgeHashtags(end, new Map([['tag', minutes]]), volume, RULE).length > 0)
    .map((end) => end / MINUTE - 1);
}

describe('bursts, over 200 seeds', () => {
  it.each([
    { usual: 0, peak: 20, length: 1, at: 70 },
    { usual: 0, peak: 6, length: 5, at: 70 },
    { usual: 0.5, peak: 10, length: 3, at: 15 },
    { usual: 2, peak: 10, length: 5, at: 70 },
    { usual: 10, peak: 50, length: 1, at: 70 },
    { usual: 30, peak: 90, length: 5, at: 70 },
  ])('finds 9 of 10 that go from $usual to $peak authors a minute for $length min', ({ usual, peak, length, at }) => {
    const found = SEEDS.filter((seed) => {
      const [first] = burstMinutes(seed, (minute) => (minute >= at && minute < at + length ? peak : usual));
      return first >= at && first < at + length + 5;
    });
    expect(found.length).toBeGreaterThanOrEqual(180);
  });

  it('finds one in a stream that holds nothing else', () => {
    expect(
      burstMinutes(
        1,
        (minute) => (minute < 70 ? 3 : 40),
        () => 0,
      )[0],
    ).toBe(70);
  });

  it('finds many tags that burst at once', () => {
    const counts = MINUTES.map((minute) => [(minute + 1) * MINUTE, minute < 70 ? 1 : 20]);
    const minutes = new Map(counts.map(([end, authors]) => [end, { authors }]));
    const volume = new Map(counts.map(([end, authors]) => [end, 10 * authors + 5]));
    const tags = new Map([...'abcdefghij'].map((tag) => [tag, minutes]));
    expect(new Set(judgeHashtags(71 * MINUTE, tags, volume, RULE).map(({ term }) => term)).size).toBe(10);
  });

  it.each([0.5, 3, 10, 100])('finds none in a steady tag of %d authors a minute', (usual) => {
    expect(SEEDS.flatMap((seed) => burstMinutes(seed, () => usual))).toEqual([]);
  });

  it.each([
    ['a short gap', (minute) => (minute >= 60 && minute < 65 ? 0 : 1)],
    ['a gap of most of an hour', (minute) => (minute >= 20 && minute < 70 ? 0 : 1)],
    ['a gap of over an hour', (minute) => (minute >= 20 && minute < 95 ? 0 : 1)],
    ['an hour in which a few posts trickle in', (minute) => (minute < 70 ? 0.01 : 1)],
  ])('finds none after %s', (_, flow) => {
    const found = SEEDS.flatMap((seed) =>
      burstMinutes(
        seed,
        (minute) => 30 * flow(minute),
        (minute) => 200 * flow(minute),
      ),
    );
    expect(found).toEqual([]);
  });
});

describe('sentiment swings, over 200 seeds', () => {
  function firstSwing(seed, posts, meanAt) {
    const random = new Random(seed, 'post', 0);
    const minutes = new Map();
    for (const minute of MINUTES) {
      const polarities = Array.from({ length: posts }, () => meanAt(minute) + random.between(-0.7, 0.7));
      const total = (power) => polarities.reduce((sum, polarity) => sum + polarity ** power, 0);
      minutes.set((minute + 1) * MINUTE, { posts, sum: total(1), squares: total(2) });
    }
    return [...minutes.keys()].map((end) => judgeSwing(end, minutes, ALERT_SWING.fallback)).find(Boolean);
  }

  it('finds a fall within five minutes', () => {
    for (const seed of SEEDS) {
      const swing = firstSwing(seed, 30, (minute) => (minute < 70 ? 0.15 : -0.25));
      expect(swing?.subject).toBe('negative');
      expect(swing.to / MINUTE).toBeGreaterThan(70);
      expect(swing.to / MINUTE).toBeLessThanOrEqual(75);
    }
  });

  it.each([2, 8, 40])('finds none in a steady mood of %i posts a minute', (posts) => {
    expect(SEEDS.filter((seed) => firstSwing(seed, posts, () => 0.2))).toEqual([]);
  });
});
