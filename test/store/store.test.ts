import { cpSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { followStore } from '../../src/store/follow.js';
import { readPosition, savePosition } from '../../src/store/positions.js';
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

test('a position is read back in the transaction that saves it, whatever text it holds', async () => {
  const position = { cursor: "'; DROP TABLE warble.positions; --\0\u00a0$1" };
  await withStore(async (store) => {
    await store.write(async (transaction) => {
      await savePosition(transaction, "it's", 1);
      await savePosition(transaction, "it's", position);
      expect(await readPosition(transaction, "it's")).toEqual(position);
    });
    expect(await store.rows('SELECT name FROM warble.positions')).toEqual([{ name: "it's" }]);
  });
});

test('a deferred statement that fails undoes its transaction, and no later one', async () => {
  await withStore(async (store) => {
    const failing = store.write(async (transaction) => {
      await savePosition(transaction, 'a', 1);
      transaction.defer('INSERT INTO nowhere VALUES (1)');
    });
    await expect(failing).rejects.toThrow('nowhere');
    await store.write((transaction) => savePosition(transaction, 'b', 2));
    expect(await store.rows('SELECT name FROM warble.positions')).toEqual([{ name: 'b' }]);
  });
});

test.each([
  { when: 'at the start', tunings: [], compression: 'Uncompressed' },
  { when: 'in bulk', tunings: ['bulk', 'rest'], compression: 'Dictionary' },
  { when: 'live after bulk', tunings: ['bulk', 'live'], compression: 'Uncompressed' },
])('text written $when is stored as $compression', async ({ tunings, compression }) => {
  const folder = tempFolder();
  await withStore(async (store) => {
    for (const tuning of tunings) await store.tuneFor(tuning);
    await store.write((transaction) =>
      transaction.run("CREATE TABLE t AS SELECT 'text ' || range % 50 AS text FROM range(100000)"),
    );
  }, folder);
  const sql = "SELECT DISTINCT compression FROM pragma_storage_info('t') WHERE segment_type = 'VARCHAR'";
  expect(await withStore((store) => store.rows(sql), folder)).toEqual([{ compression }]);
});

test('closes whole when rows have been spilled, and opens again after a kill at that moment', async () => {
  const [folder, killed] = [tempFolder(), tempFolder()];
  const store = await Store.open(folder, { memoryMb: 256 });
  await store.write((transaction) =>
    transaction.run("SET checkpoint_threshold = '1GB'; CREATE TABLE t (text VARCHAR)"),
  );
  for (let batch = 0; batch < 8; batch++) {
    await store.write((transaction) =>
      transaction.run("INSERT INTO t SELECT repeat('a', 1000) || range FROM range(10000)"),
    );
  }
  await store.write((transaction) => transaction.run("SET memory_limit = '48MB'"));
  expect(await store.rows('FROM duckdb_temporary_files()')).not.toEqual([]);
  cpSync(folder, killed, { recursive: true });
  await store.close();
  expect(readdirSync(folder).sort()).toEqual(['format.json', 'store.duckdb']);

  const again = await Store.open(killed, { memoryMb: 64 });
  expect(await again.rows('SELECT count(*) AS n FROM t')).toEqual([{ n: 80_000 }]);
  await again.close();
  expect(readdirSync(killed).sort()).toEqual(['format.json', 'store.duckdb']);
});

test('after one checkpoint, row groups are not merged for some minutes, or until closing', async () => {
  vi.useFakeTimers({ toFake: ['performance'] });
  onTestFinished(() => vi.useRealTimers());
  const folder = tempFolder();
  let store = await Store.open(folder);
  const write = (sql) => store.write((transaction) => transaction.run(sql));
  const eventually = (read) => expect.poll(read, { timeout: 30_000 });
  const merges = async () => (await store.rows("SELECT current_setting('max_vacuum_tasks') AS n"))[0].n;
  const groups = async () =>
    (await store.rows("SELECT DISTINCT row_group_id FROM pragma_storage_info('numbers')")).length;
  async function addAndCheckpoint() {
    await write('INSERT INTO numbers VALUES (1)');
    // DuckDB declines while an older read is ending.
    await vi.waitFor(() => write('CHECKPOINT'), { timeout: 30_000 });
    await eventually(merges).toBe(0);
  }

  await write('CREATE TABLE numbers (n INTEGER)');
  for (let round = 0; round < 3; round++) await addAndCheckpoint();
  expect(await groups()).toBe(3);
  vi.advanceTimersByTime(5 * 60_000);
  await write('INSERT INTO numbers VALUES (1)');
  await eventually(merges).toBeGreaterThan(0);
  for (let round = 0; round < 3; round++) await addAndCheckpoint();
  await write('INSERT INTO numbers VALUES (1)');
  expect(await groups()).toBeGreaterThan(2);

  await store.close();
  store = await Store.open(folder);
  expect(await groups()).toBe(1);
  await store.close();
});

test('closing finishes what was asked for, and refuses more', async () => {
  const folder = tempFolder();
  const store = await Store.open(folder);
  const written = store.write((transaction) => savePosition(transaction, 'n', 1));
  const closed = store.close();
  await expect(store.rows('SELECT 1')).rejects.toThrow('closed');
  await expect(store.write((transaction) => savePosition(transaction, 'n', 2))).rejects.toThrow('closed');
  await Promise.all([written, closed]);
  const again = await Store.open(folder);
  expect(await again.read((session) => readPosition(session, 'n'))).toBe(1);
  await again.close();
});

test('refuses a folder of a newer format untouched', async () => {
  const folder = tempFolder();
  writeFileSync(join(folder, 'format.json'), '{"version": 3}');
  await expect(Store.open(folder)).rejects.toThrow(/format 3.*Upgrade Warble/);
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
