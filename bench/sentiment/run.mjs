// The scorers' speed beside TextBlob's, and the memory that training takes, in one run.
// Usage: npm run bench:sentiment -- [LABELLED_FILE] [--rows N]     (--rows 0 leaves out the training)
import { execFileSync } from 'node:child_process';
import { appendFileSync, existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { Monitor } from '../../dist/common/monitor.js';
import { Settings } from '../../dist/common/settings.js';
import { readLabelled } from '../../dist/sentiment/files/labelled.js';
import { openScorer } from '../../dist/sentiment/index.js';
import { Progress } from '../../dist/sentiment/progress.js';
import { PostGenerator } from '../../dist/sources/synthetic/generator.js';

const TEXTS = 20_000;
const PASSES = 10;
const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const log = { info: () => undefined, warn: console.error };

async function readExamples(file) {
  if (file) return (await readLabelled(file, { progress: new Progress(log, new AbortController().signal) })).examples;
  const { posts } = new PostGenerator(1).generate({ from: 0, to: 1_000_000, rate: 30 });
  return posts.map(({ Text: text }, index) => ({ text, label: index % 2 ? 'positive' : 'negative' }));
}

/** Processor time, unlike the clock, does not count other programs' turns. */
async function secondsFor(work) {
  const before = process.cpuUsage();
  await work();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1e6;
}

function textBlobSpeed(texts, scratch) {
  const python = here('../../.cache/textblob/bin/python');
  if (!existsSync(python)) execFileSync('python3', ['-m', 'venv', here('../../.cache/textblob')]);
  execFileSync(python, ['-m', 'pip', 'install', '--quiet', 'textblob==0.19.0'], { stdio: ['ignore', 2, 2] });
  writeFileSync(join(scratch, 'texts.json'), JSON.stringify(texts));
  return Number(execFileSync(python, [here('textblob_speed.py'), join(scratch, 'texts.json')]));
}

async function compareSpeeds(posts, scratch) {
  const baseline = textBlobSpeed(
    posts.map(({ text }) => text),
    scratch,
  );
  const row = (speed) => ({
    'posts/s': Math.round(speed),
    'µs a post': Number((1e6 / speed).toFixed(1)),
    'times TextBlob': Number((speed / baseline).toFixed(1)),
  });
  const rows = { TextBlob: row(baseline) };
  for (const name of ['naive-bayes', 'linear', 'lexicon']) {
    const started = performance.now();
    const scorer = await openScorer(name, { settings: new Settings({}, {}), monitor: new Monitor(log) });
    const loadMs = Math.round(performance.now() - started);
    const seconds = await secondsFor(async () => {
      for (let pass = 0; pass < PASSES; pass++) await scorer.score(posts);
    });
    rows[name] = { ...row((PASSES * posts.length) / seconds), 'ms to load': loadMs };
  }
  console.table(rows);
}

/** In Sentiment140's layout. Each row gains a rare word, so that the vocabulary grows as that of real texts would. */
function writeTrainingFile(path, examples, rows) {
  const code = { negative: 0, neutral: 2, positive: 4 };
  for (let from = 0; from < rows; from += 10_000) {
    const lines = Array.from({ length: Math.min(10_000, rows - from) }, (_, offset) => {
      const row = from + offset;
      const { text, label } = examples[row % examples.length];
      const words = text.replaceAll('"', '""').split(' ');
      words.splice(row % (words.length + 1), 0, `w${(row >> 1).toString(36)}`);
      return `"${code[label]}","${row}","Mon Apr 06 22:19:45 PDT 2009","NO_QUERY","user","${words.join(' ')}"\n`;
    });
    appendFileSync(path, lines.join(''));
  }
}

function measureTraining(examples, rows, scratch) {
  const file = join(scratch, 'training.csv');
  writeTrainingFile(file, examples, rows);
  const hook = new URL('../main/report-memory.mjs', import.meta.url).href;
  const args = ['--import', hook, here('../../dist/cli/main.js'), 'train', file, '--json'];
  const started = performance.now();
  const output = execFileSync(process.execPath, args, { cwd: scratch, encoding: 'utf8', stdio: 'pipe' });
  const { data, peakMb } = Object.assign({}, ...output.trim().split('\n').map(JSON.parse));
  const seconds = ((performance.now() - started) / 1000).toFixed(1);
  console.log(
    `warble train on ${data[0].rows.toLocaleString('en-US')} rows: ${seconds} s, peak ${Math.round(peakMb)} MB`,
  );
}

const { values, positionals } = parseArgs({ allowPositionals: true, options: { rows: { type: 'string' } } });
const file = positionals[0] && resolve(process.env.INIT_CWD ?? '.', positionals[0]);
const rows = Number(values.rows ?? 1_600_000);
const examples = await readExamples(file);
const scratch = mkdtempSync(join(tmpdir(), 'warble-bench-'));
try {
  const posts = examples.slice(0, TEXTS);
  console.log(`${posts.length.toLocaleString('en-US')} ${file ? '' : 'synthetic '}texts, on one thread:`);
  await compareSpeeds(posts, scratch);
  if (rows > 0) measureTraining(examples, rows, scratch);
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
