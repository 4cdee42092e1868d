import { cpSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { packagePath } from '../../src/common/paths.js';
import { query, runOnce, startWarble, warble, warbleJson } from '../support/cli.js';
import { jsonLines, post, T0, tempFile, tempFolder } from '../support/fixtures.js';

const ONE = "CREATE STREAM one (v INT) WITH (KAFKA_TOPIC = '${topic}', VALUE_FORMAT = 'JSON', PARTITIONS = 1);\n";
const TWO = 'CREATE STREAM two AS\n  SELECT v FROM one;\n';

function project(files = { V000001__one: ONE, V000002__two: TWO }) {
  const [ksql, data] = [tempFolder(), join(tempFolder(), 'data')];
  const write = (name, sql) => writeFileSync(join(ksql, `${name}.sql`), sql);
  for (const [name, sql] of Object.entries(files)) write(name, sql);
  const flags = ['--ksql', ksql, '--data', data, '--define', 'topic=one'];
  const states = async () => (await warbleJson(['migrate', 'info', '--json', ...flags])).map(({ state }) => state);
  return { ksql, data, write, states, migrate: (...args) => warble(['migrate', ...args, ...flags]) };
}

const failure = (pattern) => ({ code: 1, stderr: expect.stringMatching(pattern) });

test('a dry run changes nothing, --until stops early, and nothing to apply is no error', async () => {
  const { data, migrate, states } = project();
  expect(await migrate('apply', '--dry-run')).toMatchObject({ code: 0, stdout: expect.stringContaining(TWO) });
  expect(existsSync(data)).toBe(false);
  await migrate('apply', '--until', '1');
  expect(await states()).toEqual(['MIGRATED', 'PENDING']);
  expect(await migrate('apply')).toMatchObject({ code: 0, stdout: expect.stringMatching(/^Applied .*two\.sql\n$/) });
  expect(await migrate('apply')).toMatchObject({ code: 0, stdout: 'Nothing to apply.\n' });
});

test('an edit is refused by name, but Windows line ends are no edit', async () => {
  const { write, migrate } = project();
  await migrate('apply');
  write('V000002__two', `\ufeff${TWO.replaceAll('\n', '\r\n')}`);
  expect(await migrate('validate')).toMatchObject({ code: 0, stdout: expect.stringContaining('2 applied') });
  write('V000002__two', TWO.replace('v FROM', 'v + 1 AS w FROM'));
  expect(await migrate('validate')).toMatchObject(failure(/V000002__two\.sql was edited.*migrate new/));
  expect(await migrate('apply')).toMatchObject(failure(/V000002__two\.sql was edited/));
});

test('a file that failed halfway is mended and applied', async () => {
  const { write, migrate, states } = project({ V000001__one: `${ONE}${TWO.replace('v FROM', 'nope FROM')}` });
  expect(await migrate('apply', '--dry-run')).toMatchObject(failure(/V000001__one\.sql:3.*NOPE/));
  expect(await migrate('apply')).toMatchObject(failure(/V000001__one\.sql:3.*NOPE/));
  expect(await states()).toEqual(['ERROR']);
  write('V000001__one', `${ONE}${TWO}`);
  expect((await migrate('apply')).code).toBe(0);
  expect(await states()).toEqual(['MIGRATED']);
});

test('on a first start, the files before a faulty one are applied', async () => {
  const { migrate, states } = project({ V000001__one: ONE, V000002__two: TWO.replace('v FROM', 'nope FROM') });
  expect(await migrate('apply')).toMatchObject(failure(/V000002__two\.sql.*NOPE/));
  expect(await states()).toEqual(['MIGRATED', 'ERROR']);
});

test('two appliers at once apply each file once', async () => {
  const { migrate, states } = project();
  const results = await Promise.all([migrate('apply'), migrate('apply')]);
  expect(
    results.map(({ code }) => code),
    results.map(({ stderr }) => stderr).join(),
  ).toEqual([0, 0]);
  expect(results.flatMap(({ stdout }) => stdout.match(/^Applied/gm) ?? [])).toHaveLength(2);
  expect(await states()).toEqual(['MIGRATED', 'MIGRATED']);
});

test('files that could never be applied, or that have gone, are named', async () => {
  const { ksql, write, migrate } = project({ V000002__one: ONE });
  await migrate('apply');
  for (const [name, message] of [
    ['V000001__early', /early\.sql was never applied/],
    ['V000002__twin', /same version/],
    ['V3_short', /V3_short\.sql is not named like a migration/],
  ]) {
    write(name, TWO);
    expect(await migrate('apply')).toMatchObject(failure(message));
    rmSync(join(ksql, `${name}.sql`));
  }
  rmSync(join(ksql, 'V000002__one.sql'));
  expect(await migrate('validate')).toMatchObject(failure(/"one".*missing/));
});

test('"new" starts from a copy of the shipped SQL, and its empty file is not applied', async () => {
  const cwd = tempFolder();
  const next = String(Number(readdirSync(packagePath('ksql')).sort().at(-1).slice(1, 7)) + 1).padStart(6, '0');
  const path = (await warble(['migrate', 'new', 'posts by language'], { cwd })).stdout.trim();
  expect(path).toBe(join('ksql', `V${next}__posts_by_language.sql`));
  expect(readFileSync(join(cwd, path), 'utf8')).toMatch(/^--/);
  expect(await warble(['migrate', 'apply'], { cwd })).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('no statement yet'),
  });
  expect((await warbleJson(['migrate', 'info', '--json'], { cwd })).at(-1)).toMatchObject({
    name: 'posts by language',
    state: 'PENDING',
  });
});

test('a new table is filled from the stored posts, also while the page is served', async () => {
  const { ksql, data, write, migrate } = project({});
  cpSync(packagePath('ksql'), ksql, { recursive: true });
  const table = (name, column) =>
    `CREATE TABLE ${name} AS SELECT ${column}, COUNT(*) AS ct FROM rawstream WINDOW TUMBLING (SIZE 1 HOUR) GROUP BY ${column};`;
  await runOnce([
    tempFile('posts.jsonl', jsonLines([post(1), post(2), post(3, { Lang: 'fr' })])),
    '--ksql',
    ksql,
    '--data',
    data,
  ]);

  write('V000100__languages', table('languages', 'Lang'));
  const run = startWarble(['run', '--ksql', ksql, '--data', data, '--port', '0']);
  await run.url();
  expect(await query(data, 'SELECT WINDOWSTART, lang, ct FROM languages ORDER BY lang')).toEqual([
    { WINDOWSTART: T0, LANG: 'en', CT: 2 },
    { WINDOWSTART: T0, LANG: 'fr', CT: 1 },
  ]);

  write('V000101__networks', table('networks', 'Netwerk'));
  await run.waitFor(/V000101__networks\.sql:1.*NETWERK/);
  write('V000101__networks', table('networks', 'Network'));
  expect((await migrate('apply')).code).toBe(0);
  expect(await query(data, 'SELECT network, ct FROM networks')).toEqual([{ NETWORK: 'x', CT: 3 }]);
  expect((await run.stop()).code).toBe(0);
});
