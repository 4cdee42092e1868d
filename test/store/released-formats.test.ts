import { createHash } from 'node:crypto';
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { toJson } from '../../src/common/json.js';
import { query, run } from '../../src/index.js';
import { jsonLines, post, T0, tempFile, tempFolder } from '../support/fixtures.js';

/** For each fixture, the columns that later files of ksql/ add. */
const ADDED = {
  'data-format-1': {
    RAWSTREAM: ['REFERSTO', 'URLENTITIES', 'REPLYCOUNT', 'QUOTECOUNT', 'WARNING'],
    SENTIMENTSTREAM: ['LANG'],
  },
  'data-format-2': {},
};

// Each fixture is 300 synthetic posts, one of them deleted, as that format stored them. It is never written again.
test.each(Object.keys(ADDED))('%s opens whole, and takes more posts', async (name) => {
  const fixture = (file) => new URL(`../fixtures/${name}/${file}`, import.meta.url);
  const data = tempFolder();
  copyFileSync(fixture('format.json'), join(data, 'format.json'));
  writeFileSync(join(data, 'store.duckdb'), gunzipSync(readFileSync(fixture('store.duckdb.gz'))));

  // With no input this only opens the folder, which fails if a released file of ksql/ has been edited.
  expect(await run({ settings: { data, once: true } })).toMatchObject({ read: 0 });
  for (const [relation, expected] of Object.entries(JSON.parse(readFileSync(fixture('contents.json'), 'utf8')))) {
    const added = ADDED[name][relation];
    const rows = (await query(data, `SELECT * ${added ? `EXCLUDE (${added})` : ''} FROM "${relation}"`))
      .map(toJson)
      .sort();
    expect({ rows: rows.length, md5: createHash('md5').update(rows.join('\n')).digest('hex') }, relation).toEqual(
      expected,
    );
  }

  for (const [relation, columns] of Object.entries(ADDED[name])) {
    expect(await query(data, `SELECT DISTINCT ${columns} FROM ${relation}`)).toEqual([
      Object.fromEntries(columns.map((column) => [column, null])),
    ]);
  }

  const [{ ID }] = await query(data, 'SELECT id FROM rawstream LIMIT 1');
  const posts = [post(1, { Id: ID, Network: 'synthetic' }), post(2, { CreatedAt: T0 + 600_000 })];
  const input = tempFile('posts.jsonl', jsonLines(posts));
  expect(await run({ settings: { data, once: true, input } })).toMatchObject({ stored: 1, duplicates: 1 });
  expect(await query(data, 'SELECT sum(posts) AS n FROM engagement')).toEqual([{ n: 301 }]);
});
