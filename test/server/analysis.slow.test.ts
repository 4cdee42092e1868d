import { SaxesParser } from 'saxes';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { quoted } from '../../src/api/search.js';
import { query, runOnce } from '../support/cli.js';
import { jsonLines, post, tempFile, tempFolder } from '../support/fixtures.js';
import { analysisScene, MARKUP_LINK } from './analysis-scene.js';
import { MARKUP, serve } from './support.js';

let server;
beforeAll(async () => {
  server = await serve(analysisScene());
});
afterAll(() => server.stop());

const path = (name, parameters) => `${name}?${new URLSearchParams({ period: 'all', ...parameters })}`;
const get = (name, parameters = {}) => server.get(path(name, parameters));
const download = async (name, parameters) => (await fetch(`${server.url}/api/export/${path(name, parameters)}`)).text();
const ask = (sql) => query(server.data, sql);
const texts = async (parameters) => (await get('posts', parameters)).posts.map(({ text }) => text).reverse();

describe('a search', () => {
  it.each([
    ['zapple', ['Zapple pie', 'ZAPPLEを買った', 'zapple, PIE!', 'zapple’s']],
    ['zapple* -zapple', ['zapples']],
    ['"zapple pie"', ['Zapple pie', 'zapple, PIE!']],
    ["zapple's OR タワー", ['zapple’s', '東京タワーへ']],
    ['(zapple OR pinezapple) NOT pie NOT 買った', ['pinezapple', 'zapple’s']],
    ['@ann.example', ['Hello', 'An answer', 'A thread']],
    ['network:bluesky -from:ann.example', ['An answer']],
    ['zapples -country:FR', ['zapples']],
    ["';--.* \\E", []],
  ])('for %s finds its posts', async (search, found) => {
    expect(await texts({ search })).toEqual(found);
  });

  it('leaves text= a literal piece of text', async () => {
    expect(await texts({ text: 'ezappl' })).toEqual(['pinezapple']);
    expect(await texts({ text: 'zapple OR pie' })).toEqual([]);
  });

  it('that is wrong is refused with its cause', async () => {
    const response = await fetch(`${server.url}/api/compare?q1=a&q2=b+OR`);
    expect([response.status, await response.json()]).toEqual([
      400,
      { error: 'The search “b OR” ends in OR. Add a word after it.' },
    ]);
    expect((await get('compare')).error).toContain('"q1"');
  });
});

it.each([
  [{}, 'true'],
  [{ language: 'es' }, "lang = 'es'"],
])('links equal a query on the posts, with the filters %j', async (filters, where) => {
  const shares = `(SELECT split_part(unnest(urlentities).expandedurl, '?', 1) AS link, "user".id AS author
                   FROM rawstream WHERE ${where})`;
  const { links, domains } = await get('links', filters);
  expect(links.length).toBeGreaterThan(5);
  expect(links).toEqual(
    await ask(`SELECT link, split_part(link, '/', 3) AS domain, count(*) AS posts, count(DISTINCT author) AS authors
               FROM ${shares} GROUP BY 1 ORDER BY 3 DESC, 1 LIMIT 20`),
  );
  expect(domains).toEqual(
    await ask(`SELECT split_part(link, '/', 3) AS domain, count(*) AS shares, count(DISTINCT link) AS links
               FROM ${shares} GROUP BY 1 ORDER BY 2 DESC, 1`),
  );
  const postsOf = async (search) => (await get('activity', { ...filters, search })).total.posts;
  expect(await postsOf(`link:${quoted(links[0].link)}`)).toBe(links[0].posts);
  expect(await postsOf(`site:${domains[0].domain}`)).toBe(domains[0].shares);
});

it('a comparison equals a query for each search', async () => {
  const { searches, points, step } = await get('compare', { q1: 'the -love', q3: 'love OR lang:es', q5: 'nowhere' });
  const has = (word) => `regexp_matches(text, '(?i)\\b${word}\\b')`;
  const found = `(SELECT 0 AS place, id, rowtime FROM rawstream WHERE ${has('the')} AND NOT ${has('love')} UNION ALL
                  SELECT 1, id, rowtime FROM rawstream WHERE ${has('love')} OR lang = 'es')`;
  const totals = await ask(`
    SELECT count(*) AS posts, round(count(*) / sum(count(*)) OVER (), 4) AS share, round(avg(polarity), 4) AS polarity,
           count_if(sentiment = 'negative') AS negative, count_if(sentiment = 'neutral') AS neutral,
           count_if(sentiment = 'positive') AS positive
    FROM ${found} LEFT JOIN sentimentstream USING (id) GROUP BY place ORDER BY place`);
  expect(searches).toMatchObject([...totals, { search: 'nowhere', posts: 0, share: 0, polarity: null, margin: null }]);
  expect(points).toMatchObject(
    await ask(`SELECT rowtime // ${step} * ${step} AS time, [count_if(place = 0), count_if(place = 1), 0] AS posts
               FROM ${found} GROUP BY 1 ORDER BY 1`),
  );
});

it('the phrases that set searches apart are not their own words', async () => {
  const [cola, fizz] = (await get('contrast', { q1: 'zcola', q2: 'zfizz' })).searches;
  const [{ posts }] = await ask(`SELECT count(*) AS posts FROM rawstream WHERE text LIKE 'Zfizz%lemon peel%'`);
  expect(fizz.sampled).toBe(posts);
  expect(fizz.phrases).toContainEqual({ phrase: 'lemon peel', posts });
  expect(cola.phrases.map(({ phrase }) => phrase)).toContain('caramel');
  expect(fizz.phrases.map(({ phrase }) => phrase)).not.toContain('zfizz');
});

function readGexf(xml) {
  const found = { graph: [], node: [], edge: [] };
  const parser = new SaxesParser();
  parser.on('opentag', ({ name, attributes }) => found[name]?.push({ ...attributes }));
  parser.write(xml).close();
  return found;
}

const TAGS = '(SELECT DISTINCT id, lower(unnest(hashtagentities).text) AS tag FROM rawstream)';
const EDGES = {
  hashtags: `SELECT a.tag AS source, b.tag AS target, count(*) AS count FROM ${TAGS} a JOIN ${TAGS} b USING (id)
             WHERE a.tag < b.tag GROUP BY ALL`,
  // A synthetic retweet mentions the account that it reposts.
  accounts: `SELECT network || ':' || lower("user".screenname) AS source,
                    network || ':' || lower(usermentionentities[1].screenname) AS target, count(*) AS count
             FROM rawstream WHERE source <> target GROUP BY ALL
             UNION ALL SELECT 'bluesky:bob.example', 'bluesky:ann.example', 1`,
};

it.each([
  ['hashtags', 'undirected'],
  ['accounts', 'directed'],
])('the graph of %s and its GEXF equal a query on the posts', async (graph, direction) => {
  const all = await ask(`FROM (${EDGES[graph]}) ORDER BY count DESC, source, target`);
  const { nodes, edges } = await get('graph', { graph, limit: 30 });
  const ids = nodes.map(({ id }) => id);
  expect(ids.length).toBeGreaterThan(20);
  expect(edges).toMatchObject(all.filter(({ source, target }) => ids.includes(source) && ids.includes(target)));
  expect(new Set(nodes.map(({ community }) => community)).size).toBeGreaterThan(2);

  const gexf = readGexf(await download('graph.gexf', { graph }));
  const spelt = (name) => name.replace('\u0001', '\\u0001');
  expect(gexf.graph[0].defaultedgetype).toBe(direction);
  expect(gexf.edge.map(({ source, target, weight }) => [source, target, Number(weight)])).toEqual(
    all.map(({ source, target, count }) => [spelt(source), spelt(target), count]),
  );
  expect(new Set(gexf.node.map(({ id }) => id))).toEqual(
    new Set(gexf.edge.flatMap(({ source, target }) => [source, target])),
  );
  expect(gexf.node.map(({ label }) => label)).toContain(MARKUP);
});

it('hashtags that are used only together are a community', async () => {
  const { nodes } = await get('graph');
  const { community } = nodes.find(({ id }) => id === '__proto__');
  expect(nodes.filter((node) => node.community === community).map(({ id, count }) => [id, count])).toEqual([
    [MARKUP, 60],
    ['__proto__', 60],
    ['a\u0001b', 60],
  ]);
});

it('one kind of interaction can be kept, and accounts can have pseudonyms', async () => {
  const replies = { graph: 'accounts', interaction: 'reply' };
  const row = async (more) => JSON.parse(await download('graph', { ...replies, format: 'jsonl', ...more }));
  expect(await row()).toMatchObject({
    source_account: 'bob.example',
    target_account: 'ann.example',
    count: 1,
    reply: 1,
  });
  const { source_account: bob, target_account: ann } = await row({ pseudonyms: true });
  const xml = await download('graph.gexf', { ...replies, pseudonyms: true });
  expect(xml).not.toContain('example');
  expect(readGexf(xml).edge).toMatchObject([{ source: `bluesky:${bob}`, target: `bluesky:${ann}` }]);
});

it('links, graphs and their files keep to a filter', async () => {
  const filter = { search: 'zfizz' };
  expect((await get('links', filter)).links).toEqual([
    { link: MARKUP_LINK, domain: 'a.example', posts: 60, authors: 60 },
  ]);
  for (const [graph, counts] of Object.entries({ hashtags: [60, 60, 60], accounts: Array(60).fill(1) })) {
    const parameters = { graph, ...filter };
    const sheet = (await download('graph', { ...parameters, format: 'jsonl' })).trim().split('\n');
    const { edge } = readGexf(await download('graph.gexf', parameters));
    const { edges } = await get('graph', { ...parameters, limit: 100 });
    expect(sheet.map((line) => JSON.parse(line).count)).toEqual(counts);
    expect(edge.map(({ weight }) => Number(weight))).toEqual(counts);
    expect(edges.map(({ count }) => count)).toEqual(counts);
  }
});

it('the other panels have sheets', async () => {
  const first = async (name, more) => JSON.parse((await download(name, { format: 'jsonl', ...more })).split('\n')[0]);
  expect(await first('links')).toEqual({ link: MARKUP_LINK, domain: 'a.example', posts: 60, authors: 60 });
  expect(await first('compare', { q1: 'zcola', step: '1h' })).toMatchObject({ search: 'zcola', posts: 60 });
  expect(await first('contrast', { q1: 'zcola' })).toMatchObject({ search: 'zcola', posts: 60, sampled: 60 });
});

it('a deleted post leaves the streams of links and interactions', async () => {
  const sharing = {
    URLEntities: [{ ExpandedURL: 'https://a.example/' }],
    UserMentionEntities: [{ ScreenName: 'ann' }],
  };
  const data = tempFolder();
  await runOnce([
    '--data',
    data,
    tempFile('posts.jsonl', jsonLines([post(1, sharing), post(2, sharing), { StatusId: '1' }])),
  ]);
  expect(await query(data, 'SELECT id FROM linkstream UNION ALL SELECT id FROM interactionstream')).toEqual([
    { ID: '2' },
    { ID: '2' },
  ]);
});
