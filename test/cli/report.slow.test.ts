import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { exportFolder } from '../../src/query/export-folder.js';
import { serve } from '../server/support.js';
import { query, warble } from '../support/cli.js';
import { post, T0, tempFolder } from '../support/fixtures.js';

/** All that points to an account has this in it, so one search finds any leak. */
const SECRET = /zq9/i;

function person(n, fields = {}) {
  const [own, other] = [`Zq9_h${n % 40}`, `zq9_h${(n + 1) % 40}`];
  return post(n, {
    Id: `zq9post${n}`,
    Url: `https://example.org/p/zq9post${n}`,
    Text: `@${other} lovely river walk ${n} https://x.com/${other}/status/1 #sun #river`,
    HashtagEntities: [{ Text: 'sun' }, { Text: 'river' }],
    User: { Id: `zq9id${n % 40}`, Name: `Zq9 Name`, ScreenName: own, Location: 'Zq9 Street, Nairobi', Verified: true },
    UserMentionEntities: [{ Name: 'Zq9 Other', ScreenName: other }],
    RefersTo: [{ Kind: 'reply', Id: `zq9post${n + 1}`, UserId: 'zq9id1', ScreenName: other }],
    URLEntities: [{ ExpandedURL: `https://x.com/${other}/status/1` }, { ExpandedURL: 'https://example.org/news' }],
    Place: { Name: 'Nairobi', Country: 'Kenya', CountryCode: 'KE' },
    ...fields,
  });
}

const quiet = Array.from({ length: 200 }, (_, n) => person(n * 30));
const burst = Array.from({ length: 120 }, (_, n) =>
  person(6001 + n, {
    Text: `@zq9_h1 bridge closed ${'abcdefgh'[n % 8].repeat(2)}${n} #bridge`,
    HashtagEntities: [{ Text: 'bridge' }],
  }),
);
const POSTS = [...quiet, ...burst, person(7200)];

const saved = (html) => JSON.parse(/id="report">(.*?)<\/script>/s.exec(html)[1]);
const panel = (report, wanted) => report.panels.find(({ name }) => name === wanted).data;

let server;
beforeAll(async () => {
  server = await serve(POSTS);
});
afterAll(() => server.stop());

async function report(...flags) {
  const { code, stdout, stderr } = await warble(['report', '--data', server.data, '--out', '-', ...flags]);
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  return saved(stdout);
}

async function exported(what, options = {}) {
  const path = join(tempFolder(), 'rows.jsonl');
  await exportFolder(server.data, what, { path, output: process.stdout, pseudonymKey: 'a key', ...options });
  return readFileSync(path, 'utf8');
}

describe('the page', () => {
  const download = async (path) => {
    const response = await fetch(`${server.url}/api/${path}`);
    expect(response.status, path).toBe(200);
    return response.text();
  };

  const MORE = { compare: '&q1=from:zq9_h0', contrast: '&q1=from:zq9_h0&q2=bridge', graph: '&graph=accounts' };

  test('leaves no account in any export that has pseudonyms', async () => {
    const { paths } = await server.get('openapi.json');
    const { relations } = await server.get('pipeline');
    const panels = Object.keys(paths).filter((path) => /export\/(?!query|relation|.*gexf)/.test(path));
    const requests = [
      ...panels.map(
        (path) => `${path.slice('/api/'.length)}?period=all&format=jsonl${MORE[path.split('/').at(-1)] ?? ''}`,
      ),
      'export/graph.gexf?period=all&graph=accounts',
      ...relations.map(({ name }) => `export/relation?name=${name}&format=jsonl`),
    ];
    const leaking = [];
    for (const request of requests) {
      if (SECRET.test(await download(request))) leaking.push(request);
      const hidden = await download(`${request}&pseudonyms=true`);
      expect(/.{0,60}zq9/i.exec(hidden)?.[0], request).toBeUndefined();
    }
    expect(leaking.length).toBeGreaterThan(10);
  });

  test("gives the console's SQL only pseudonyms to read", async () => {
    const sql = 'SELECT upper(User.ScreenName) AS who FROM rawstream LIMIT 1';
    const response = await server.post('export/query', { sql, format: 'jsonl', pseudonyms: true });
    expect(await response.json()).toEqual({ who: expect.stringMatching(/^USER_[0-9A-F]{12}$/) });
  });

  test('refuses a zone that does not exist', async () => {
    expect(await server.get('report?zone=Mars')).toEqual({ error: expect.stringMatching(/Europe\/Paris/) });
  });
});

describe.each(['while a run holds the folder', 'once it has stopped'])('%s', (when) => {
  beforeAll(() => when.startsWith('once') && server.stop());

  test("a report has the period's numbers, under its filters and in its zone", async () => {
    const from = T0 + 30 * 60_000;
    const inTokyo = new Date(from + 9 * 3_600_000).toISOString().slice(0, 16).replace('T', ' ');
    const made = await report('--from', inTokyo, '--zone', 'Asia/Tokyo', '--filter', 'hashtag=sun');
    const [{ n }] = await query(
      server.data,
      `SELECT count(*) AS n FROM hashstream WHERE hashtag = 'sun' AND rowtime >= ${from}`,
    );
    expect(n).toBe(141);
    expect(panel(made, 'activity').total.posts).toBe(n);
    expect(made.panels.filter(({ error }) => error)).toEqual([]);
    expect(made.models).toEqual(['naive-bayes']);
  });

  test('a report with pseudonyms names no account, and agrees with an export', async () => {
    const made = await report(
      '--pseudonyms',
      '--filter',
      'author=zq9_h1',
      '--compare',
      'from:zq9_h1',
      '--compare',
      '@zq9_h2',
    );
    expect(panel(made, 'compare').searches[0]).toMatchObject({ search: `from:${made.options.author}`, posts: 3 });
    expect(JSON.stringify(made)).not.toMatch(SECRET);
    expect(panel(made, 'alerts').alerts.length).toBeGreaterThan(0);
    const [{ id, author }] = panel(made, 'posts').posts;
    expect(author).toBe(made.options.author);
    const sql = `SELECT User.ScreenName AS who FROM rawstream WHERE id = '${id}'`;
    const { stdout } = await warble(['export', sql, '--data', server.data, '--format', 'jsonl', '--pseudonyms']);
    expect(JSON.parse(stdout)).toEqual({ who: author });
  });

  test('SQL counts and joins as before, and cannot rename its way to an account', async () => {
    const counts = `SELECT count(*) AS posts, count(DISTINCT User.ScreenName) AS authors FROM rawstream JOIN sentimentstream USING (id)`;
    expect(JSON.parse(await exported(counts))).toEqual({ posts: POSTS.length, authors: 40 });
    for (const what of ['SELECT to_json(r)::VARCHAR AS x FROM rawstream AS r', 'warble.alerts']) {
      expect(await exported(what)).toMatch(/\w/);
      expect(await exported(what)).not.toMatch(SECRET);
    }
    await expect(exported('log.rawstream')).rejects.toThrow(/cannot be given pseudonyms/);
  });
});

test.each([
  [['--zone', 'Mars'], /--zone cannot be "Mars"/],
  [['--from', 'soon'], /--from cannot be "soon"/],
  [['--from', '2024-03-02', '--to', '2024-03-02'], /not before/],
  [['--compare', '(tea'], /"\(tea" cannot be read/],
  [['--filter', 'colour=red'], /hashtag, country/],
  [['--filter', 'sentiment=happy'], /sentiment.*negative/],
])('%j is wrong usage', async (flags, message) => {
  const result = await warble(['report', '--data', server.data, ...flags]);
  expect(result).toMatchObject({ code: 2, stderr: expect.stringMatching(message) });
});
