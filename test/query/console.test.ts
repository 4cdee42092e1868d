import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest';
import { readCatalog } from '../../src/query/catalog.js';
import { exportQuery, runQuery } from '../../src/query/console.js';
import { findNeeds, isLookup } from '../../src/query/needs.js';
import { parseQuery } from '../../src/query/syntax-tree.js';
import { tempFolder } from '../support/fixtures.js';
import { BIG_ID, sampleStore } from './sample-store.js';

const PATIENT = { timeoutMs: 120_000 };
const ENDLESS = 'WITH RECURSIVE t(i) AS (SELECT 1 UNION ALL SELECT i FROM t) SELECT count(*) FROM t';

let store;
beforeAll(async () => {
  store = await sampleStore();
});
afterEach(() => expect(readdirSync(store.scratchFolder)).toEqual([]));
afterAll(() => store.close());

describe('the console', () => {
  it('gives columns and exact values', async () => {
    expect(
      await runQuery(store, 'SELECT count(*) AS n, min(id)::BIGINT AS id, min(tags) AS n FROM posts', PATIENT),
    ).toEqual({
      columns: [
        { name: 'n', type: 'BIGINT' },
        { name: 'id', type: 'BIGINT' },
        { name: 'n:1', type: 'VARCHAR[]' },
      ],
      rows: [[5000, BigInt(BIG_ID), ['a', 'b0']]],
      truncated: false,
    });
  });

  it.each([
    ['SELECT n FROM posts ORDER BY n DESC', { maxRows: 2 }, [[4999], [4998]], true],
    ['SELECT n FROM posts WHERE n < 2', { maxRows: 2 }, [[0], [1]], false],
    ['FROM range(1e15::BIGINT)', { maxRows: 2 }, [[0], [1]], true],
    ['SELECT text FROM posts', { maxBytes: 25 }, [['post 0'], ['post 1']], true],
  ])('bounds %s by %o', async (sql, limits, rows, truncated) => {
    expect(await runQuery(store, sql, { ...PATIENT, ...limits })).toMatchObject({ rows, truncated });
  });

  it('works in a folder whose path looks like a pattern and a partition', async () => {
    const odd = await sampleStore(join(tempFolder(), "it's [a]", 'n=1'));
    const result = await runQuery(odd, 'SELECT max(n) FROM posts', PATIENT).finally(() => odd.close());
    expect(result.rows).toEqual([[4999]]);
  });

  it('neither writes nor reads files', async () => {
    await expect(runQuery(store, 'DROP TABLE tags', PATIENT)).rejects.toThrow('read-only');
    const path = join(store.folder, 'notes.txt');
    writeFileSync(path, 'private');
    await expect(runQuery(store, `FROM read_text('${path}')`, PATIENT)).rejects.toThrow('not allowed');
  });

  it.each([
    "SELECT length(repeat('x', 1500000000 + range)) FROM range(2)",
    'SELECT len(list_reverse(range(200000000 + range))) FROM range(2)',
    'SELECT len(list(a.text || b.text)) FROM posts a, posts b',
  ])('ends %s at the memory limit', (sql) => expect(runQuery(store, sql, PATIENT)).rejects.toThrow('memory'));

  it('ends queries at the time limit, however many wait', async () => {
    const queries = [1, 2, 3].map(() => runQuery(store, ENDLESS, { timeoutMs: 1000 }).catch((error) => error.message));
    expect(await Promise.all(queries)).toEqual(Array(3).fill(expect.stringMatching(/time limit|busy/)));
  });

  it('lets the store write while more queries run than Node has threads, and ends them when cancelled', async () => {
    const cancel = new AbortController();
    const queries = [1, 2, 3, 4, 5].map(() =>
      runQuery(store, ENDLESS, PATIENT, cancel.signal).catch((error) => error.message),
    );
    for (let n = 0; n < 50; n++) await store.write((transaction) => transaction.run('UPDATE tags SET ct = ct + 1'));
    cancel.abort();
    expect(await Promise.all(queries)).toEqual(Array(5).fill(expect.stringContaining('cancelled')));
  });

  it('exports every row, up to a size', async () => {
    const sql = 'SELECT n FROM posts';
    const lines = await text(await exportQuery(store, sql, { format: 'jsonl', limits: PATIENT }));
    expect(lines.trim().split('\n')).toHaveLength(5000);
    await expect(exportQuery(store, sql, { format: 'csv', limits: { ...PATIENT, maxBytes: 100 } })).rejects.toThrow(
      'too large',
    );
  });
});

describe('what is copied for a query', () => {
  const plan = (sql) =>
    store.read(async (session) => {
      const [query, catalog] = [await parseQuery(session, sql), await readCatalog(session)];
      if (isLookup(query, catalog, 1001)) return 'its own rows';
      return findNeeds(query, catalog)
        .map(({ table, columns }) => `${table.name}(${columns.map(({ name }) => name)})`)
        .join();
    });

  it.each([
    ['FROM posts', 'its own rows'],
    ["SELECT id FROM posts WHERE lang = 'en' ORDER BY n DESC LIMIT 10", 'its own rows'],
    ['SELECT id FROM posts ORDER BY n LIMIT 10 OFFSET 1000000', 'POSTS(N,ID)'],
    ['SELECT repeat(text, 9) FROM posts LIMIT 1', 'POSTS(TEXT)'],
    ['SELECT DISTINCT lang FROM posts', 'POSTS(LANG)'],
    ['SELECT lang FROM posts GROUP BY ALL', 'POSTS(LANG)'],
    ['SELECT count(*) FROM posts', 'POSTS()'],
    ['DESCRIBE posts', ''],
  ])('%s', async (sql, copied) => expect(await plan(sql)).toBe(copied));
});
