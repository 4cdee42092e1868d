// What console queries cost on a large store, and how far they slow its writes: node bench/query.mjs [POSTS]
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { runQuery } from '../dist/query/console.js';
import { Store } from '../dist/store/store.js';

const QUERIES = {
  'no table': 'SELECT 1',
  'newest rows': 'SELECT * FROM posts ORDER BY time DESC LIMIT 100',
  'group by a column': 'SELECT lang, count(*) FROM posts GROUP BY ALL',
  'search the text': "SELECT count(*) FROM posts WHERE text ILIKE '%abc%'",
  'every column': 'SELECT max(COLUMNS(*)) FROM posts',
  'cross join': 'SELECT sum(a.time % b.time) FROM posts a, posts b',
  'huge string': "SELECT length(repeat('x', 2000000000 + range)) FROM range(2)",
};

const syntheticPosts = (count) => `
  SELECT (1170000000000000000 + range)::VARCHAR AS id, 1700000000000 + range AS time, ['en', 'ja', 'es'][range % 3 + 1] AS lang,
         sha256(range::VARCHAR) || ' ' || sha256('again' || range) AS text, {'name': md5(range::VARCHAR)} AS author
  FROM range(${count})`;

const folder = mkdtempSync(join(tmpdir(), 'warble-bench-'));
const store = await Store.open(folder);
await store.write((transaction) =>
  transaction.run(`CREATE TABLE posts AS ${syntheticPosts(Number(process.argv[2] ?? 1_000_000))};
                   CREATE TABLE arriving AS ${syntheticPosts(0)}`),
);

/** Writes batches of 1,000 rows as fast as it can until `work` ends. */
async function measure(work) {
  const started = performance.now();
  let outcome;
  work.then(
    () => (outcome = 'answered'),
    (error) => (outcome = error.message.slice(0, 50)),
  );
  let [writes, slowest, peak] = [0, 0, 0];
  while (!outcome) {
    const before = performance.now();
    await store.write((transaction) => transaction.run(`INSERT INTO arriving ${syntheticPosts(1000)}`));
    slowest = Math.max(slowest, performance.now() - before);
    peak = Math.max(peak, process.memoryUsage.rss());
    writes++;
  }
  const seconds = (performance.now() - started) / 1000;
  return {
    seconds: Number(seconds.toFixed(2)),
    'writes/s': Math.round(writes / seconds),
    'slowest write, ms': Math.round(slowest),
    'peak MB': Math.round(peak / 2 ** 20),
    outcome,
  };
}

const results = { 'no query': { ...(await measure(delay(5000))), outcome: '' } };
for (const [name, sql] of Object.entries(QUERIES)) results[name] = await measure(runQuery(store, sql));
console.table(results);
await store.close();
rmSync(folder, { recursive: true });
