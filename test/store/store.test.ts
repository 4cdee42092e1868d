import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { followStore } from '../../src/store/follow.js';
import { readPosition, savePosition } from '../../src/store/positions.js';
import { findSeen, markSeen, postIdentity } from '../../src/store/seen.js';
import { Store } from '../../src/store/store.js';
import { tempFolder } from '../support/fixtures.js';

async function withStore(work, folder = tempFolder()) {
  const store = await Store.open(folder);
  try {
    return await work(store);
  } finally {
    await store.close();
  }
}

test('keeps what was committed and nothing of a write that failed', async () => {
  const folder = tempFolder();
  await withStore(async (store) => {
    await store.write((transaction) => savePosition(transaction, 'a', { at: 1 }));
    const failing = store.write(async (transaction) => {
      await savePosition(transaction, 'a', { at: 2 });
      throw new Error('halfway');
    });
    await expect(failing).rejects.toThrow('halfway');
  }, folder);
  expect(await withStore((store) => store.read((session) => readPosition(session, 'a')), folder)).toEqual({ at: 1 });
});

test('gives integers as numbers where that is exact', async () => {
  const rows = await withStore((store) =>
    store.rows('SELECT $1 AS time, [1146304818325028865, 2::BIGINT] AS ids', [2 ** 40]),
  );
  expect(rows).toEqual([{ time: 2 ** 40, ids: [1146304818325028865n, 2] }]);
});

test('tells posts apart by network and whole id', async () => {
  const identities = [
    postIdentity('x', '1'),
    postIdentity('mastodon', '1'),
    postIdentity('x', 'a\nb'),
    postIdentity('x', 'a'),
  ];
  await withStore(async (store) => {
    await store.write((transaction) => markSeen(transaction, [identities[0], identities[2]], 0));
    expect(await store.read((session) => findSeen(session, identities))).toEqual(new Set([0, 2]));
  });
});

test('refuses a folder of a newer format untouched', async () => {
  const folder = tempFolder();
  writeFileSync(join(folder, 'format.json'), '{"version": 2}');
  await expect(Store.open(folder)).rejects.toThrow(/format 2.*Upgrade Warble/);
  expect(readdirSync(folder)).toEqual(['format.json']);
});

test('a follower sees every write, and a drain waits for it', async () => {
  await withStore(async (store) => {
    let seen;
    const job = followStore(store, {
      pauseMs: 3_600_000,
      step: async () => {
        seen = await store.read((session) => readPosition(session, 'n'));
        return false;
      },
    });
    for (const n of [1, 2, 3]) {
      await store.write((transaction) => savePosition(transaction, 'n', n));
      await job.drain();
      expect(seen).toBe(n);
    }
    await job.stop();
  });
});

test("a follower's error reaches whoever drains it, then and later", async () => {
  await withStore(async (store) => {
    const job = followStore(store, { step: () => Promise.reject(new Error('broken')) });
    await expect(job.drain()).rejects.toThrow('broken');
    await expect(job.drain()).rejects.toThrow('broken');
    await expect(job.done).rejects.toThrow('broken');
  });
});
