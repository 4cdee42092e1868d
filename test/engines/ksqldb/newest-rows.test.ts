import { expect, test } from 'vitest';
import { findSkip } from '../../../src/engines/ksqldb/newest-rows.js';

/** Partitions of these records' times, searched as Kafka's index does. */
function skipIn(partitions, keepRows) {
  const ranges = partitions.map((times, partition) => ({ partition, start: 0, end: times.length }));
  return findSkip('t', ranges, keepRows, async (time) =>
    partitions.map((times, partition) => ({
      topic: 't',
      partition,
      next: [...times, time].findIndex((at) => at >= time),
    })),
  );
}

const times = (count, timeOf) => Array.from({ length: count }, (_, n) => 1_600_000_000_000 + timeOf(n));

test('a skip passes over no record from its time on, in uneven partitions that are roughly in order', async () => {
  const partitions = [times(5000, (n) => n * 10 + (n % 7) * 40), times(50, (n) => n * 1000), []];
  const { time, positions } = await skipIn(partitions, 1000);
  const passed = positions.flatMap(({ partition, next }) => partitions[partition].slice(0, next));
  expect(Math.max(...passed)).toBeLessThan(time);
  expect(5050 - passed.length).toBeGreaterThanOrEqual(400);
  expect(5050 - passed.length).toBeLessThanOrEqual(750);
});

test.each([
  ['have one time', () => 0],
  ['start with the newest', (n) => -n],
])('records that %s are not skipped', async (_, timeOf) => {
  expect(await skipIn([times(5000, timeOf)], 1000)).toBeUndefined();
});
