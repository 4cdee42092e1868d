import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { serveQueries } from '../../src/query/channel.js';
import { ChannelClosedError, findChannel, remoteSnapshots } from '../../src/query/channel-client.js';
import { readFolder } from '../../src/query/folder.js';
import { tempFolder } from '../support/fixtures.js';
import { BIG_ID, sampleStore } from './sample-store.js';

let idle, held, channel;
beforeAll(async () => {
  idle = await sampleStore();
  await idle.close();
  held = await sampleStore();
  channel = await serveQueries(held);
  for (const { folder } of [idle, held]) writeFileSync(join(folder, 'notes.csv'), 'secret\nvalue\n');
});
afterAll(async () => {
  await channel.close();
  await held.close();
});

describe('a folder that a run holds answers as an idle one does', () => {
  it.each([
    'SELECT count(*) FROM posts',
    'SELECT * FROM posts LIMIT 3; -- a comment',
    'FROM posts',
    "SELECT id, user.name FROM posts WHERE lang = 'ja' AND n IN (1, 3, 4) ORDER BY n DESC LIMIT 5 OFFSET 1",
    `SELECT n FROM posts WHERE id = '${BIG_ID}' LIMIT 1`,
    'SELECT * FROM tags ORDER BY ct',
    'SELECT sum(ct) FROM store.main.tags',
    'SELECT max(_offset) FROM log.posts',
    'SELECT max(text.upper()) FROM posts',
    'SELECT max(to_json(p)) FROM posts p',
    'SELECT max(#3) FROM posts',
    'SELECT max(c) FROM posts p(a, b, c)',
    "SELECT max(COLUMNS('^T')) FROM posts",
    'SELECT tag, count(*) FROM posts NATURAL JOIN tags GROUP BY ALL ORDER BY 1',
    'SELECT tag, count(*) FROM posts JOIN tags USING (lang) GROUP BY ALL ORDER BY 1',
    'SELECT t, count(*) FROM posts, unnest(tags) u(t) GROUP BY t ORDER BY t',
    'WITH posts AS (SELECT n FROM main.posts WHERE n < 3) SELECT n, sum(n) OVER (ORDER BY n) FROM posts ORDER BY n',
    'WITH RECURSIVE t(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM t WHERE i < 3) FROM t',
    "PIVOT tags ON lang IN ('en', 'ja') USING sum(ct) ORDER BY tag",
    'DESCRIBE posts',
    'SELECT column_name, min, max, count FROM (SUMMARIZE posts)',
    'SHOW TABLES',
    'SHOW TABLES FROM log',
    'SELECT database, schema, name, column_names FROM (SHOW ALL TABLES)',
    "SELECT column_name, data_type FROM information_schema.columns WHERE table_name = 'TAGS' ORDER BY 1",
    "SELECT 1e999 > 0, 'DROP TABLE posts; read_csv(1)', '\"value\":NaN'",
  ])('%s', async (sql) => {
    const expected = await readFolder(idle.folder, sql);
    expect(expected.length).toBeGreaterThan(0);
    expect(await readFolder(held.folder, sql)).toEqual(expected);
  });
});

describe.each([
  ['idle', () => idle.folder],
  ['held', () => held.folder],
])('on an %s folder', (_, folder) => {
  it('gives counts as numbers and big integers exactly', async () => {
    const sql = `SELECT count(*) AS n, min(id)::BIGINT AS id, min(id)::DECIMAL(38, 0) AS wide, 0.1 AS part,
                        to_timestamp(0) AS time, INTERVAL 2 MINUTE AS span FROM posts`;
    const id = BigInt(BIG_ID);
    expect(await readFolder(folder(), sql)).toEqual([
      { n: 5000, id, wide: id, part: 0.1, time: '1970-01-01 00:00:00+00', span: '00:02:00' },
    ]);
  });

  it.each([
    ['DELETE FROM tags', /read-only/],
    ['CREATE TEMP TABLE t AS SELECT 1', /read-only/],
    ['SELECT 1; DROP TABLE tags', /read-only/],
    ["COPY tags TO '{}/scratch/out.csv'", /read-only/],
    ["ATTACH '{}/other.duckdb'", /read-only/],
    ['LOAD json', /read-only/],
    ['SET threads = 1', /read-only/],
    ['PRAGMA database_list', /read-only/],
    ['CALL checkpoint()', /read-only/],
    ['EXPLAIN ANALYZE DELETE FROM tags', /read-only/],
    ['SELECT 1; SELECT 2', /2 statements/],
    ['', /0 statements/],
    ['SELEC 1', /cannot be parsed/],
    ["FROM read_blob('{}/store.duckdb')", /read_blob is not allowed/],
    ["SELECT (SELECT count(*) FROM glob('{}/scratch/*'))", /glob is not allowed/],
    ["DESCRIBE FROM read_csv('{}/notes.csv')", /read_csv is not allowed/],
    ["FROM query('SELECT 1')", /query is not allowed/],
    ['FROM duckdb_settings()', /not allowed/],
    ["SELECT current_setting('temp_directory')", /not allowed/],
    ["SELECT 'HOME'.getenv()", /not allowed|cannot be parsed/],
    ["SELECT json_serialize_plan('SELECT 1')", /not allowed/],
    ["FROM '{}/notes.csv'", /cannot read files/],
    ["SUMMARIZE '{}/notes.csv'", /cannot read files/],
    ['FROM "{}/notes".csv', /cannot read files/],
    ['FROM (WITH "{}/notes.csv" AS (SELECT 1) SELECT 1), "{}/notes.csv"', /cannot read files/],
    ['FROM pg_catalog.pg_settings', /no stream or table/],
    ['FROM post', /These exist: posts, tags\./],
    ['SELECT txt FROM posts', /"txt" not found/],
  ])('refuses %s', (sql, message) =>
    expect(readFolder(folder(), sql.replaceAll('{}', folder()))).rejects.toThrow(message),
  );

  it('reports an error that comes after the first rows', async () => {
    const sql = "SELECT CASE WHEN range = 400000 THEN error('late' || chr(27)) END FROM range(500000)";
    await expect(readFolder(folder(), sql)).rejects.toThrow('late\\u001b');
  });

  it('stops when told to', async () => {
    const endless = readFolder(folder(), 'SELECT sum(a.range * b.range) FROM range(1e9::INT) a, range(1e9::INT) b', {
      signal: AbortSignal.timeout(300),
    });
    await expect(endless).rejects.toThrow('was stopped');
  });
});

describe('the channel', () => {
  it('leaves no copy of the posts behind', async () => {
    await readFolder(held.folder, 'SELECT max(text) FROM posts');
    await vi.waitFor(
      () => expect(readdirSync(held.scratchFolder).filter((name) => name.startsWith('query-'))).toEqual([]),
      30_000,
    );
  });

  it('answers nobody without the token', async () => {
    const address = { ...(await findChannel(held.folder)), token: '0'.repeat(48) };
    await expect(remoteSnapshots(held.folder, address, tempFolder()).catalog()).rejects.toThrow(ChannelClosedError);
  });

  it('works in a folder whose path is too long for a socket, and cleans up', async () => {
    const store = await sampleStore(join(tempFolder(), `it's [a] ${'long'.repeat(30)}`));
    const served = await serveQueries(store);
    const { socketPath } = await findChannel(store.folder);
    await store.write((transaction) => transaction.run('DELETE FROM log.posts WHERE n >= 10'));
    expect(await readFolder(store.folder, 'SELECT count(*) AS n FROM posts')).toEqual([{ n: 10 }]);
    await served.close();
    await store.close();
    expect(existsSync(socketPath)).toBe(false);
  });

  it('is passed over when a killed run left its address', async () => {
    const store = await sampleStore();
    const served = await serveQueries(store);
    const file = join(store.scratchFolder, 'channel.json');
    const address = readFileSync(file);
    await served.close();
    await store.close();
    mkdirSync(store.scratchFolder);
    writeFileSync(file, address);
    expect(await readFolder(store.folder, 'SELECT count(*) AS n FROM posts')).toEqual([{ n: 5000 }]);
  });
});
