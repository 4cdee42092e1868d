// Times a `warble` command from its start until its page answers, in a new folder each time.
// Usage: node bench/startup.mjs [PATH_OF_WARBLE] [--runs N]. The default is this checkout's, which must be built.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve, sep } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { percentile } from './dashboard/command.mjs';

const { values, positionals } = parseArgs({
  options: { runs: { type: 'string', default: '10' } },
  allowPositionals: true,
});
const [given = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url))] = positionals;
const command = given.includes(sep) ? resolve(given) : given;
const runs = Number(values.runs);
if (!Number.isInteger(runs) || runs < 1) throw new Error('--runs takes a whole number above zero.');

async function pageAddress(stderr) {
  const said = [];
  for await (const line of createInterface({ input: stderr })) {
    const url = /Page: (\S+)/.exec(line)?.[1];
    if (url) return url;
    said.push(line);
  }
  throw new Error(`Warble exited:\n${said.join('\n')}`);
}

/** Seconds until the page and its script have both arrived. */
async function timeStart(cwd) {
  const startedAt = performance.now();
  const child = spawn(command, ['run', '--port', '0'], { cwd, stdio: ['ignore', 'ignore', 'pipe'] });
  await once(child, 'spawn');
  const exited = once(child, 'exit');
  try {
    const page = await pageAddress(child.stderr);
    for (const url of [page, new URL('main.js', page)]) {
      const response = await fetch(url);
      if (!response.ok) throw new Error(`${url} answered ${response.status}.`);
      await response.arrayBuffer();
    }
    return (performance.now() - startedAt) / 1000;
  } finally {
    child.kill();
    await exited;
  }
}

const times = { 'First start': [], Restart: [] };
for (let run = 0; run < runs; run++) {
  const folder = mkdtempSync(join(tmpdir(), 'warble-bench-'));
  try {
    for (const seconds of Object.values(times)) seconds.push(await timeStart(folder));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
for (const [name, seconds] of Object.entries(times)) {
  const [median, slowest] = [0.5, 1].map((share) => percentile(seconds, share).toFixed(2));
  console.log(`${name}: page up in ${median} s (median of ${runs}), slowest ${slowest} s`);
}
