import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { byNumber, idsOf, range } from '../../sinks/support.js';
import { runOnce, startWarble } from '../../support/cli.js';
import { jsonLines, post, T0, tempFile, tempFolder } from '../../support/fixtures.js';
import { readWithPyarrow } from '../support-sinks/pyarrow.js';

const POSTS = 12_000;

const namesIn = (folder) => (existsSync(folder) ? readdirSync(folder) : []);
const filesIn = (out) =>
  namesIn(out)
    .filter((name) => name.startsWith('date='))
    .flatMap((date) => namesIn(join(out, date)));
const idsIn = async (out) => byNumber((await readWithPyarrow(out)).rows.map(({ id }) => id));

it('gives pyarrow each scored post exactly once through SIGKILLs, and again after a deletion', async () => {
  const file = tempFile(
    'posts.jsonl',
    jsonLines(range(1, POSTS).map((id) => post(id, { CreatedAt: T0 + id * 20_000 }))),
  );
  const out = join(tempFolder(), 'out');
  const data = tempFolder();
  const sink = ['--sink', `parquet:${out}`, '--parquet-every', '1s'];
  const moments = {
    'rows are being gathered': () => namesIn(join(out, '.warble-work')).some((name) => name.endsWith('.jsonl')),
    'a file has just appeared': (before) => filesIn(out).length > before,
    'a file is being written': () => existsSync(join(out, '.warble-work', 'partial')),
    'another file has just appeared': (before) => filesIn(out).length > before,
  };
  for (const [moment, hasCome] of Object.entries(moments)) {
    const before = filesIn(out).length;
    // The pace leaves posts for each of the later runs.
    const run = startWarble(['run', file, '--once', '--data', data, '--speed', '4000', ...sink]);
    while (run.child.exitCode === null && !hasCome(before)) await delay(1);
    expect((await run.stop('SIGKILL')).code, `${moment}: ${run.output.stderr}`).toBe(null);
    if (filesIn(out).length === 0) continue;
    const ids = await idsIn(out);
    expect(new Set(ids).size, moment).toBe(ids.length);
  }
  await runOnce([file, '--data', data, ...sink]);
  expect(await idsIn(out)).toEqual(idsOf(1, POSTS));

  const files = filesIn(out);
  await runOnce([file, '--data', data, ...sink]);
  await runOnce([file, '--data', tempFolder(), ...sink]);
  expect(filesIn(out)).toEqual(files);

  await runOnce([tempFile('deletion.jsonl', '{"StatusId": 1}\n'), '--data', data, ...sink]);
  expect(await idsIn(out)).toEqual(idsOf(2, POSTS));
});
