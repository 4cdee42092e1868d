import { join } from 'node:path';
import { expect, test } from 'vitest';
import { PostBatch } from '../../src/intake/post-batch.js';
import { TimeOrder } from '../../src/intake/time-order.js';
import { tempFolder } from '../support/fixtures.js';
import { seededRandom } from '../support/random.js';

async function sort(posts, { runBytes, postsEach }) {
  const sorter = new TimeOrder(join(tempFolder(), 'sort'), runBytes);
  for (let start = 0; start < posts.length; start += 7) {
    const batch = new PostBatch();
    for (const { time, id, json } of posts.slice(start, start + 7)) batch.add(time, `x ${id}`, json);
    sorter.add(batch);
  }
  const batches = [];
  for await (const batch of sorter.batches(postsEach)) batches.push(PostBatch.join([batch]).toRawRecords());
  sorter.close();
  return batches;
}

test.each([1, 2, 3, 4, 5])('sorts through the disk as a stable sort in memory does (seed %i)', async (seed) => {
  const random = seededRandom(seed);
  const posts = Array.from({ length: 2000 }, (_, index) => ({
    time: Math.floor(random() * 300),
    id: `é${index}`,
    json: JSON.stringify('🐦'.repeat(Math.floor(random() ** 8 * 3000))),
  }));
  const expected = posts.toSorted((a, b) => a.time - b.time);

  const batches = await sort(posts, { runBytes: 5000 * seed ** 3, postsEach: 97 });

  expect(batches.flatMap(({ keys }) => keys)).toEqual(expected.map(({ id }) => id));
  expect(batches.map(({ lines }) => lines.toString()).join('')).toBe(expected.map(({ json }) => `${json}\n`).join(''));
  expect(batches.map(({ keys }) => keys.length)).toEqual([...Array(20).fill(97), 60]);
});

test('carries a post that is larger than its read buffer', async () => {
  const json = JSON.stringify('a'.repeat(3 * 2 ** 20));
  const posts = [2, 3, 1].map((time) => ({ time, id: String(time), json: time === 2 ? json : '{}' }));
  const [batch] = await sort(posts, { runBytes: 1, postsEach: 10 });
  expect(batch.lines.toString() === `{}\n${json}\n{}\n`).toBe(true);
});

test('yields nothing for no posts', async () => {
  expect(await sort([], { runBytes: 100, postsEach: 10 })).toEqual([]);
});
