import { expect, test } from 'vitest';
import { PostBatch } from '../../src/intake/post-batch.js';
import { findRepeats } from '../../src/intake/repeats.js';
import { seededRandom } from '../support/random.js';

function batchOf(ids) {
  const batch = new PostBatch();
  for (const [index, id] of ids.entries()) batch.add(index, `x ${id}`, JSON.stringify(id.repeat(20)));
  return batch;
}

const contents = (batch) => {
  const { keys, times, lines } = batch.toRawRecords();
  return { keys, times, lines: lines.toString() };
};

test.each([[[0]], [[3]], [[2, 1]], [[0, 1, 2, 3]]])('drops the posts %j and keeps the rest whole', (dropped) => {
  const ids = ['a', '🐦🐦', 'ccc', 'é'];
  const batch = batchOf(ids);
  batch.drop(new Set(dropped));
  const kept = [0, 1, 2, 3].filter((index) => !dropped.includes(index));
  expect(contents(batch)).toEqual({
    keys: kept.map((index) => ids[index]),
    times: kept,
    lines: kept.map((index) => `"${ids[index].repeat(20)}"\n`).join(''),
  });
});

test('crosses threads whole', () => {
  const batch = batchOf(['a', '🐦']);
  expect(contents(PostBatch.revive(structuredClone(batch)))).toEqual(contents(batch));
});

test('finds the repeats that a Set does', () => {
  const random = seededRandom(1);
  const [earlier, later] = [0, 1].map(() => Array.from({ length: 5000 }, () => String(Math.floor(random() * 20_000))));
  const met = new Set(earlier);
  const expected = later.flatMap((id, index) => (met.has(id) || !met.add(id) ? [index] : []));
  expect(expected.length).toBeGreaterThan(1000);
  expect([...findRepeats(batchOf(later).identities, batchOf(earlier).identities)]).toEqual(expected);
});
