import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { MARKUP, serveRun } from '../../server/support.js';
import { jsonLines, T0, tempFile } from '../../support/fixtures.js';
import { describeWithShared, sharedPath } from '../../support/shared.js';
import { pythonWith } from '../support/python.js';

const COUNTER = fileURLToPath(new URL('count_edges.py', import.meta.url));

async function compareWithNetworkX(files) {
  const server = await serveRun([...files, '--include-private']);
  await server.waitFor(/The input has ended/);
  const saved = [];
  for (const graph of ['hashtags', 'accounts']) {
    const response = await fetch(`${server.url}/api/export/graph.gexf?period=everything&graph=${graph}`);
    saved.push(tempFile(`${graph}.gexf`, await response.text()));
  }
  await server.stop();
  return JSON.parse(execFileSync('python3', [COUNTER, ...saved, ...files], { env: await pythonWith('networkx') }));
}

const agreeing = (hashtags, accounts) => ({
  hashtags: { edges: hashtags, differences: [] },
  accounts: { edges: accounts, differences: [] },
});

test('NetworkX reads names with markup, and finds the edges that Python counts', async () => {
  const tweet = (id, author, tags, mentions) => ({
    id_str: id,
    created_at: new Date(T0).toISOString(),
    text: 'Synthetic',
    user: { screen_name: author },
    entities: {
      hashtags: tags.map((text) => ({ text })),
      user_mentions: mentions.map((screen_name) => ({ screen_name })),
    },
  });
  const posts = [tweet('1', 'Ann', [MARKUP, 'A&B', '雨'], ['Bob', MARKUP]), tweet('2', 'Bob', ['a&b', '雨'], ['ann'])];
  expect(await compareWithNetworkX([tempFile('posts.jsonl', jsonLines(posts))])).toEqual(agreeing(3, 3));
});

describeWithShared('NetworkX finds the edges that Python counts in real posts', () => {
  test('of 2013', async () => {
    expect(await compareWithNetworkX([sharedPath('data/posts/v1-boulder-flood.json.gz')])).toEqual(
      agreeing(14_180, 7057),
    );
  });

  test('of 2019', async () => {
    const folder = sharedPath('data/posts/sample-2019');
    expect(await compareWithNetworkX(readdirSync(folder).map((name) => `${folder}/${name}`))).toEqual(
      agreeing(14_993, 20_646),
    );
  });
});
