import { cpSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { beforeAll, describe, expect, test } from 'vitest';
import { packagePath } from '../../../src/common/paths.js';
import { LABELLED_CSV } from '../../library/examples.js';
import { jsonLines, post, tempFile, tempFolder } from '../../support/fixtures.js';
import { cachePath, installOnce, run } from '../support/install.js';

const PACKAGES = [...readFileSync(packagePath('notebooks/requirements.txt'), 'utf8').match(/\S+/g), 'nbclient==0.11.0'];
const VENV = cachePath(`python/${PACKAGES.join('-').replaceAll('==', '-')}`);
const NAMES = readdirSync(packagePath('notebooks'))
  .filter((name) => name.endsWith('.ipynb'))
  .sort();
const FILE_LINE = "const FILE = '';";

// Deno registers its kernel in the home folder, so the tests have their own.
const home = tempFolder();
const env = { PATH: process.env.PATH, HOME: home, DENO_NO_UPDATE_CHECK: '1', NO_COLOR: '1' };
const checkout = tempFolder();

beforeAll(async () => {
  await installOnce(VENV, async (partial) => {
    await run('python3', ['-m', 'venv', partial]);
    await run(join(partial, 'bin/python'), ['-m', 'pip', 'install', '--quiet', ...PACKAGES]);
  });
  await run(join(VENV, 'bin/deno'), ['jupyter', '--install'], { env });
  for (const name of ['package.json', 'ksql', 'notebooks/support.ts'])
    cpSync(packagePath(name), join(checkout, name), { recursive: true });
  for (const name of ['dist', 'models', 'node_modules']) symlinkSync(packagePath(name), join(checkout, name));
});

const read = (name) => readFileSync(packagePath(`notebooks/${name}`), 'utf8');

/** Runs a copy of a notebook in the real kernel, and resolves to its tables, as rows of cells, and its pictures. */
async function execute(name, file = '') {
  const path = join(checkout, 'notebooks', name);
  writeFileSync(path, read(name).replace(FILE_LINE, `const FILE = '${file}';`));
  await run(join(VENV, 'bin/python'), [fileURLToPath(new URL('execute.py', import.meta.url)), path], { env });
  const outputs = JSON.parse(readFileSync(path, 'utf8')).cells.flatMap((cell) => cell.outputs ?? []);
  expect(outputs.filter(({ output_type }) => output_type === 'stream')).toEqual([]);
  const shown = (type) => outputs.flatMap(({ data }) => data[type]?.join('') ?? []);
  const rowsOf = (html) =>
    html
      .split('<tr>')
      .slice(2)
      .map((row) => [...row.matchAll(/<td.*?>(.*?)<\/td>/g)].map(([, cell]) => cell));
  return { tables: shown('text/html').map(rowsOf), pictures: shown('image/svg+xml'), texts: shown('text/plain') };
}

test.each(NAMES)('%s is committed without outputs', (name) => {
  const code = JSON.parse(read(name)).cells.filter(({ cell_type }) => cell_type === 'code');
  expect(code.filter(({ outputs, execution_count }) => outputs.length > 0 || execution_count !== null)).toEqual([]);
  expect(code[0].source.join('')).toContain(FILE_LINE);
});

test.each([
  [NAMES[0], 2, 0],
  [NAMES[1], 4, 0],
  [NAMES[2], 3, 1],
  [NAMES[3], 2, 2],
  [NAMES[4], 3, 1],
])('%s shows %i tables and %i pictures of synthetic data', async (name, tableCount, pictureCount) => {
  const { tables, pictures, texts } = await execute(name);
  expect([tables.length, pictures.length, texts]).toEqual([tableCount, pictureCount, []]);
  expect(tables.flat(2)).toContain('synthetic');
  for (const picture of pictures) expect(picture).not.toMatch(/NaN|undefined/);
});

describe("with one's own file", () => {
  const Text = 'What a lovely day <b>outside</b> & all #sun';
  const Place = { Country: 'Kenya', CountryCode: 'KE' };
  const posts = tempFile(
    'posts.jsonl',
    jsonLines([post(1, { Text, Place }), post(2, { Place }), post(130, { Place })]),
  );

  test('the model learns from it', async () => {
    const { tables } = await execute(NAMES[0], tempFile('labelled.csv', LABELLED_CSV));
    expect(tables[1].map(([, yours]) => yours).slice(0, 2)).toEqual(['positive', 'negative']);
  });

  test('the new table counts it', async () => {
    const { tables } = await execute(NAMES[1], posts);
    expect(tables[2]).toContainEqual(['original_posts', '3']);
    expect(tables[3]).toEqual([['2024-01-01 00:00', 'en', '3', String(Text.length)]]);
  });

  test('its countries fall in their windows', async () => {
    const { tables } = await execute(NAMES[2], posts);
    expect(tables[1]).toEqual([
      ['2024-01-01 00:02', 'KE', '1'],
      ['2024-01-01 00:00', 'KE', '2'],
    ]);
  });

  test('its hashtags are drawn', async () => {
    const { tables, pictures } = await execute(NAMES[3], posts);
    expect(tables[1].map((row) => row.slice(0, 2))).toEqual([['sun', '3']]);
    expect(pictures[0]).toContain('>sun</text>');
  });

  test('its posts are scored, and their text stays text', async () => {
    const { tables } = await execute(NAMES[4], posts);
    expect(tables[1].at(-1).slice(1, 3)).toEqual([
      'What a lovely day &#60;b&#62;outside&#60;/b&#62; &#38; all #sun',
      'positive',
    ]);
  });
});
