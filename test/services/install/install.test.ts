import { appendFileSync, existsSync, readdirSync, readFileSync, realpathSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, describe, expect, test } from 'vitest';
import { packagePath } from '../../../src/common/paths.js';
import { EXAMPLES } from '../../library/examples.js';
import { jsonLines, post, tempFile, tempFolder } from '../../support/fixtures.js';
import { run } from '../support/install.js';
import { env, freshClone, npm, startPage } from './support.js';

// With no language or country given, it needs the detector and the gazetteer.
const posts = tempFile('posts.jsonl', jsonLines([post(1, { Lang: undefined, User: { Location: 'Nairobi' } })]));

let clone;
beforeAll(async () => {
  clone = await freshClone();
});

describe('a fresh clone', () => {
  test('sets itself up on its first command, and keeps standard output for the result', async () => {
    const { stdout, stderr } = await npm(clone, 'run', '--silent', 'warble', '--', 'run', '--once', '--json', posts);
    expect(stderr).toContain('Installing dependencies');
    expect(JSON.parse(stdout)).toMatchObject({ read: 1, stored: 1 });
  });

  test.each([
    ['Ctrl-C', ({ signalGroup }) => signalGroup('SIGINT')],
    ['SIGINT to npm alone', ({ child }) => child.kill('SIGINT')],
    ['SIGTERM to npm alone', ({ child }) => child.kill('SIGTERM')],
  ])('%s stops npm start cleanly, and leaves no process', async (_, stop) => {
    const started = await startPage('npm', ['start', '--silent', '--', '--rate', '1', '--data', tempFolder()], clone);
    stop(started);
    expect(await started.exited).toEqual([0, null]);
    expect(started.signalGroup(0)).toBe(false);
    await expect.poll(() => started.output.stdout, { timeout: 60_000 }).toMatch(/^Read [\d,]+ posts: .+\n$/);
  });

  test('builds nothing when its own dependencies are installed', async () => {
    writeFileSync(join(clone, 'dist/untouched'), '');
    expect((await npm(clone, 'install', '--no-audit')).stdout).toContain('scripts/prepare.mjs');
    expect(existsSync(join(clone, 'dist/untouched'))).toBe(true);
  });
});

let packed;
async function pack() {
  writeFileSync(join(clone, 'dist/stale.js'), '');
  appendFileSync(join(clone, 'dist/index.js'), 'throw new Error("stale");');
  const [{ filename, files }] = JSON.parse((await npm(clone, 'pack', '--json', '--silent')).stdout);
  return { path: join(clone, filename), files: files.map(({ path }) => path) };
}
const packageFile = () => (packed ??= pack());

test('the package has nothing stale, and no source or test', async () => {
  const { files } = await packageFile();
  expect(files).toEqual(expect.arrayContaining(['dist/index.d.ts', 'dist/LICENSES.txt', 'LICENSE', 'NOTICE']));
  expect(files.filter((path) => /stale|untouched|\.inputs$|^(src|test|scripts)\//.test(path))).toEqual([]);
});

const gitUrl = () => `git+${pathToFileURL(clone)}`;
const packFromGit = async (folder) => join(folder, (await npm(folder, 'pack', '--silent', gitUrl())).stdout.trim());

test('a global install straight from git is refused, with what to do instead', async () => {
  const folder = tempFolder();
  await expect(npm(folder, 'install', '--global', '--prefix', folder, '--loglevel=error', gitUrl())).rejects.toThrow(
    `npm install --global "$(npm pack --silent '${gitUrl()}`,
  );
  expect(existsSync(join(folder, 'bin/warble'))).toBe(false);
});

describe.each([
  ['in a project, from a package file', false, async () => (await packageFile()).path],
  ['in a project, from git', false, gitUrl],
  ['globally, from a package file made from git', true, packFromGit],
])('installed %s', (_, isGlobal, origin) => {
  const folder = tempFolder();
  const command = join(folder, isGlobal ? 'bin/warble' : 'node_modules/.bin/warble');
  const warble = async (cwd, ...args) => (await run(command, args, { cwd, env })).stdout;

  beforeAll(async () => {
    await npm(folder, 'install', `--global=${isGlobal}`, '--prefix', folder, '--no-audit', await origin(folder));
  });

  test('runs the main job with its SQL, models and gazetteer', async () => {
    expect(realpathSync(command).startsWith(realpathSync(folder))).toBe(true);
    const cwd = tempFolder();
    await warble(cwd, 'run', '--once', posts);
    const sql =
      'SELECT estimated_country_code AS code, sentiment AS mood FROM estimated_country_count, sentimentstream';
    expect(JSON.parse(await warble(cwd, 'query', sql, '--format', 'json'))).toEqual([{ code: 'KE', mood: 'positive' }]);
  });

  test('writes a project, and serves its page', async () => {
    const parent = tempFolder();
    await warble(parent, 'init', 'birds');
    const cwd = join(parent, 'birds');
    expect(readdirSync(join(cwd, 'ksql'))).toEqual(readdirSync(join(clone, 'ksql')));
    const [, home] = /^WARBLE_HOME='(.+)'$/m.exec(readFileSync(join(cwd, '.env'), 'utf8'));
    expect(existsSync(join(home, 'Dockerfile'))).toBe(true);

    const { url, child, exited } = await startPage(command, ['run', posts], cwd);
    const linked = (await (await fetch(url)).text()).match(/(?<=(src|href)=")[^"]+/g);
    expect(linked).toContain('main.js');
    for (const path of linked) {
      const response = await fetch(new URL(path, url));
      expect([path, response.status, (await response.text()).length > 0]).toEqual([path, 200, true]);
    }
    child.kill();
    expect(await exited).toEqual([0, null]);
  });

  if (isGlobal) return;

  test('type-checks the examples against its declarations, and runs one', async () => {
    for (const [index, { code }] of EXAMPLES.entries()) writeFileSync(join(folder, `example-${index}.mts`), code);
    // This fails if the declarations have decayed to `any`.
    writeFileSync(
      join(folder, 'wrong.mts'),
      "import type { Post } from 'warble';\n// @ts-expect-error\nexport const id: Post['Id'] = 1;\n",
    );
    const typeRoots = [packagePath('node_modules/@types')];
    const compilerOptions = { strict: true, module: 'nodenext', target: 'es2022', types: ['node'], typeRoots };
    writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions }));
    await run(process.execPath, [packagePath('node_modules/typescript/bin/tsc')], { cwd: folder });

    const index = EXAMPLES.findIndex(({ title }) => title === 'Score');
    const { stdout } = await run(process.execPath, [`example-${index}.mjs`], { cwd: folder, env });
    expect(stdout).toBe(EXAMPLES[index].prints);
  });
});
