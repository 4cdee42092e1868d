import { cpSync, statSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Store } from '../../src/store/store.js';
import { tempFolder } from '../support/fixtures.js';

const logOf = (folder) => join(folder, 'store.duckdb.wal');

// The large inserts go straight into the file, and the log only points at them.
const BATCH = 'INSERT INTO a FROM range(40000); INSERT INTO b FROM range(40000); INSERT INTO positions VALUES (1)';
const COUNTS =
  'SELECT (SELECT count(*) FROM a) AS a, (SELECT count(*) FROM b) AS b, count(*) AS batches FROM positions';
const countsAfter = (batches) => [{ a: batches * 40_000, b: batches * 40_000, batches }];

/** A copy of a folder that is still open, and where its log ended before the last batch. */
async function killedAfter(batches) {
  const [folder, killed] = [tempFolder(), tempFolder()];
  const empty = await Store.open(folder);
  await empty.write((transaction) =>
    transaction.run('CREATE TABLE a (n INT); CREATE TABLE b (n INT); CREATE TABLE positions (n INT)'),
  );
  await empty.close();
  const store = await Store.open(folder);
  let start;
  for (let batch = 0; batch < batches; batch++) {
    start = statSync(logOf(folder), { throwIfNoEntry: false })?.size ?? 0;
    await store.write((transaction) => transaction.run(BATCH));
  }
  cpSync(folder, killed, { recursive: true });
  await store.close();
  return { killed, start, end: statSync(logOf(killed)).size };
}

test.each([1, 2])('a kill while batch %i commits keeps all of it or none', async (batches) => {
  const { killed, start, end } = await killedAfter(batches);
  for (const size of [start + 3, Math.floor((start + end) / 2), end - 21, end - 1, end]) {
    const folder = tempFolder();
    cpSync(killed, folder, { recursive: true });
    truncateSync(logOf(folder), size);
    const kept = size === end ? batches : batches - 1;
    const store = await Store.open(folder);
    expect(await store.rows(COUNTS)).toEqual(countsAfter(kept));
    await store.write((transaction) => transaction.run(BATCH));
    expect(await store.rows(COUNTS)).toEqual(countsAfter(kept + 1));
    await store.close();
  }
});
