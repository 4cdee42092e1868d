import { expect, test } from 'vitest';
import { PostBatch } from '../../src/intake/post-batch.js';
import { Sieve } from '../../src/intake/sieve.js';

function batchOf(ids) {
  const batch = new PostBatch();
  for (const id of ids) batch.add(0, `x ${id}`, '{}');
  return batch;
}

test('doubts every line that it has had, in the same batch or an earlier one', () => {
  const sieve = new Sieve();
  expect(sieve.add(batchOf(['a', '🐦', 'a', 'b']).identities)).toEqual([2]);
  const later = batchOf(['c', 'b', 'd', '🐦']);
  const doubted = sieve.add(later.identities);
  expect(doubted).toEqual([1, 3]);
  expect(later.identitiesAt(doubted)).toBe('x b\nx 🐦');
});

test('doubts few of half a million ids that differ little, and all of them the second time', () => {
  const sieve = new Sieve();
  const { identities } = batchOf(
    Array.from({ length: 500_000 }, (_, ms) => 1146304818316627968n + (BigInt(ms) << 22n)),
  );
  expect(sieve.add(identities).length).toBeLessThan(10);
  expect(sieve.add(identities)).toHaveLength(500_000);
});
