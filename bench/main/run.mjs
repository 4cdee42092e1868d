// The whole main job beside the yardstick, in one run. See docs/performance.md.
import { execFileSync } from 'node:child_process';
import { copyFileSync, existsSync, mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { writeRepeated, writeSynthetic } from './inputs.mjs';

const USAGE = 'Usage: npm run bench -- [FILE [--repeat N]] [--posts N] [--runs N] [--spark]';
const here = (path) => fileURLToPath(new URL(path, import.meta.url));

function readArguments() {
  const text = (fallback) => ({ type: 'string', default: fallback });
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { repeat: text('0'), posts: text('470820'), runs: text('1'), spark: { type: 'boolean' } },
  });
  const [repeat, posts, runs] = [values.repeat, values.posts, values.runs].map(Number);
  const file = positionals[0] && resolve(process.env.INIT_CWD ?? '.', positionals[0]);
  if (!(repeat >= 0 && posts > 0 && runs > 0) || positionals.length > 1) throw new Error('Wrong arguments.');
  if (file && !existsSync(file)) throw new Error(`${file} does not exist.`);
  return { file, repeat, posts, runs, spark: values.spark };
}

/** Runs a program that prints JSON objects, and merges them. */
function measure(program, args, env = {}) {
  const started = performance.now();
  const output = execFileSync(program, args, {
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'inherit'],
    env: { ...process.env, ...env },
  });
  const seconds = (performance.now() - started) / 1000;
  return Object.assign({ seconds }, ...output.trim().split('\n').map(JSON.parse));
}

function measureWarble(input, scratch) {
  const data = join(scratch, 'data');
  rmSync(data, { recursive: true, force: true });
  const hook = new URL('report-memory.mjs', import.meta.url).href;
  return measure(process.execPath, [
    '--import',
    hook,
    here('../../dist/cli/main.js'),
    'run',
    input,
    '--once',
    '--json',
    '--data',
    data,
  ]);
}

function measureSpark(input, scratch) {
  const python = here('../../.cache/spark/bin/python');
  if (!existsSync(python)) execFileSync('python3', ['-m', 'venv', here('../../.cache/spark')]);
  execFileSync(python, ['-m', 'pip', 'install', '--quiet', 'pyspark==3.5.6', 'textblob==0.19.0'], {
    stdio: ['ignore', 2, 2],
  });
  const copy = join(scratch, `spark-${basename(input)}`);
  copyFileSync(input, copy);
  return measure(python, [here('spark_job.py'), copy, join(scratch, 'spark')], {
    PYSPARK_PYTHON: python,
    SPARK_LOCAL_IP: '127.0.0.1',
  });
}

const median = (results) => results.toSorted((a, b) => a.seconds - b.seconds)[results.length >> 1];

function benchmark({ file, repeat, posts, runs, spark }, scratch) {
  const input = file && !repeat ? file : join(scratch, 'posts.jsonl');
  if (!file) writeSynthetic(input, posts);
  else if (repeat) writeRepeated(input, file, repeat);

  const [yardsticks, warbles] = [[], []];
  for (let run = 0; run < runs; run++) {
    if (statSync(input).isFile()) yardsticks.push(measure(process.execPath, [here('yardstick.mjs'), input]));
    warbles.push(measureWarble(input, scratch));
  }
  const warble = median(warbles);
  // The yardstick means something only for JSON lines.
  const yardstick = yardsticks[0]?.parsed >= warble.read ? median(yardsticks) : undefined;
  const row = ({ seconds, peakMb }) => ({
    seconds: Number(seconds.toFixed(2)),
    'posts/s': Math.round(warble.read / seconds),
    ...(yardstick && { 'of the yardstick': Number((yardstick.seconds / seconds).toFixed(2)) }),
    ...(peakMb && { 'peak MB': Math.round(Math.max(...warbles.map((result) => result.peakMb))) }),
  });
  const rows = { ...(yardstick && { Yardstick: row(yardstick) }), 'Warble, with start-up': row(warble) };
  if (spark) rows['Spark, without start-up'] = row(measureSpark(input, scratch));
  console.log(`${warble.read.toLocaleString('en-US')} ${file ? '' : 'synthetic '}posts, median of ${runs}:`);
  console.table(rows);
  if (!yardstick) console.log('There is no yardstick, as the input is not one file of plain or gzipped JSON lines.');
}

let options;
try {
  options = readArguments();
} catch (error) {
  console.error(`${error.message}\n${USAGE}`);
  process.exit(2);
}
const scratch = mkdtempSync(join(tmpdir(), 'warble-bench-'));
try {
  benchmark(options, scratch);
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
