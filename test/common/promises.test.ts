import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { forEachAtOnce } from '../../src/common/promises.js';

test('after a failure no more work starts, and what is under way ends first', async () => {
  const ended = [];
  const work = async (item) => {
    if (item === 2) throw new Error('refused');
    await nextTurn();
    ended.push(item);
  };
  await expect(forEachAtOnce([1, 2, 3, 4, 5], 3, work)).rejects.toThrow('refused');
  expect(ended).toEqual([1, 3]);
});
