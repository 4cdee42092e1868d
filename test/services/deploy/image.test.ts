import { cpSync, existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { packagePath } from '../../../src/common/paths.js';
import { jsonLines, post, tempFile, tempFolder } from '../../support/fixtures.js';
import { run } from '../support/install.js';
import { expectAccepted } from '../support-deploy/cli-settings.js';

// There may be no Docker engine, so the Dockerfile's own commands are run in a folder that stands for the image.
const instructions = readFileSync(packagePath('Dockerfile'), 'utf8').replaceAll('\\\n', '').split('\n');
const argumentsOf = (keyword) =>
  instructions.filter((line) => line.startsWith(`${keyword} `)).map((line) => line.slice(keyword.length + 1));

/** Copies what .dockerignore lets through, and runs the build stage on it. */
async function buildStage(context) {
  const image = tempFolder();
  const patterns = readFileSync(join(context, '.dockerignore'), 'utf8').match(/(?<=^!).+/gm);
  for (const path of patterns.map((pattern) => (pattern.includes('*') ? dirname(pattern) : pattern))) {
    if (existsSync(join(context, path))) cpSync(join(context, path), join(image, path), { recursive: true });
  }
  await run('sh', ['-c', argumentsOf('RUN')[0]], { cwd: image });
  return image;
}

async function unpackedPackage() {
  const folder = tempFolder();
  const { stdout } = await run('npm', ['pack', '--ignore-scripts', '--silent', '--pack-destination', folder], {
    cwd: packagePath(''),
  });
  await run('tar', ['-xzf', stdout.trim().split('\n').at(-1)], { cwd: folder });
  return join(folder, 'package');
}

test.each([
  ['a checkout', () => packagePath('')],
  ['the package', unpackedPackage],
])('built from %s, the image runs the main job without the development packages', async (_, context) => {
  const image = await buildStage(await context());
  expect(existsSync(join(image, 'node_modules/vitest'))).toBe(false);
  const cwd = tempFolder();
  const warble = async (...args) =>
    JSON.parse((await run('node', [join(image, 'dist/cli/main.js'), ...args], { cwd })).stdout);
  const posts = jsonLines([post(1, { Lang: undefined, User: { Location: 'Nairobi' } })]);
  await warble('run', '--once', '--json', tempFile('posts.jsonl', posts));
  const sql =
    'SELECT estimated_country_code AS code, (SELECT count(*) FROM sentimentstream) AS scored FROM estimated_country_count';
  expect(await warble('query', sql, '--format', 'json')).toEqual([{ code: 'KE', scored: 1 }]);
});

test('the image is not root, and Warble accepts its command and variables', async () => {
  expect(argumentsOf('USER')).toEqual(['1000:1000']);
  const variables = argumentsOf('ENV').flatMap((line) => line.split(/ +/).map((pair) => pair.split('=')));
  await expectAccepted(JSON.parse(argumentsOf('CMD')[0]), Object.fromEntries(variables));
});

test("the last stage installs the root certificates that Confluent's client needs", () => {
  const lastStage = instructions.slice(instructions.findLastIndex((line) => line.startsWith('FROM ')));
  expect(lastStage).toContainEqual(expect.stringMatching(/^RUN .*apt-get install .*ca-certificates/));
});
