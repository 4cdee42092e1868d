import { describe, expect, it } from 'vitest';
import { withoutOutliers } from '../../src/server/extent.js';
import { chooseStep, resolvePeriod } from '../../src/server/period.js';
import { T0 } from '../support/fixtures.js';

const [MINUTE, HOUR, DAY, YEAR] = [60e3, 3600e3, 86_400e3, 365 * 86_400e3];
const day = (time, posts) => ({ posts, first: time, last: time + 1000 });
const extent = (first, last, lastHour) => {
  const span = { first, last, posts: 10_000 };
  return { all: span, main: span, lastHour, synthetic: 0 };
};

describe('the opening period', () => {
  it('is the oldest window of the cloud that holds stream time', () => {
    const period = resolvePeriod({}, extent(T0, T0 + 9 * HOUR + 7 * MINUTE, 5000), false);
    expect(period).toMatchObject({
      kind: 'recent',
      from: T0 + 8 * HOUR + 10 * MINUTE,
      to: T0 + 9 * HOUR + 10 * MINUTE,
    });
  });

  it('is all of a file whose last hour is nearly empty, unless an hour is asked for', () => {
    const sparse = extent(T0 + MINUTE, T0 + 111 * DAY, 3);
    expect(resolvePeriod({}, sparse, false)).toMatchObject({ kind: 'all', from: T0, to: T0 + 111 * DAY + HOUR });
    expect(resolvePeriod({ period: '1h' }, sparse, false).kind).toBe('recent');
  });

  it('is the last hour of a quiet live stream, but not of old posts that reach a live page', () => {
    expect(resolvePeriod({}, extent(T0, Date.now(), 3), true).kind).toBe('recent');
    expect(resolvePeriod({}, extent(T0, T0 + 111 * DAY, 3), true).kind).toBe('all');
  });
});

describe('outliers', () => {
  const main = [day(T0, 500), day(T0 + DAY, 500)];
  it('are a few posts far before or after the rest', () => {
    const days = [day(0, 1), ...main, day(T0 + 70 * YEAR, 1), day(T0 + 900 * YEAR, 1)];
    expect(withoutOutliers(days, 0)).toEqual({ posts: 1000, first: T0, last: T0 + DAY + 1000 });
  });

  it('are not the thin start of a long archive, or a second large batch', () => {
    const archive = [day(T0 - 4 * YEAR, 1), ...Array.from({ length: 11 }, (_, year) => day(T0 + year * YEAR, 100))];
    expect(withoutOutliers(archive, 0).posts).toBe(1101);
    expect(withoutOutliers([...main, day(T0 + 5 * YEAR, 200)], 0).posts).toBe(1200);
  });

  it('are not live posts after a long pause', () => {
    const days = [...main, day(T0 + YEAR, 1), day(T0 + 70 * YEAR, 1)];
    expect(withoutOutliers(days, T0 + YEAR + HOUR)).toMatchObject({ posts: 1001, last: T0 + YEAR + 1000 });
  });

  it('cannot be told among one or two posts', () => {
    expect(withoutOutliers([day(T0, 1)], 0).posts).toBe(1);
    expect(withoutOutliers([day(0, 1), day(T0, 1)], 0).posts).toBe(2);
  });
});

it('keeps a step to whole windows, and to a bounded number of points', () => {
  expect(chooseStep({ from: 0, to: HOUR }, 10_000, 130)).toBe(30_000);
  expect(chooseStep({ from: 0, to: HOUR }, MINUTE, 130, '10s')).toBe(MINUTE);
  expect(chooseStep({ from: 0, to: 15 * YEAR }, 10_000, 130, '10s')).toBe(7 * DAY);
  expect(8.64e15 / chooseStep({ from: 0, to: 8.64e15 }, 10_000, 130)).toBeLessThanOrEqual(130);
});
