// Rebuilds the shipped models with `warble train`. The same files give the same bytes. See models/README.md.
import { spawnSync } from 'node:child_process';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const given = (path) => path && resolve(process.env.INIT_CWD ?? '.', path);
const data = given(process.argv[2]) ?? here('../../shared/data/labelled');
const output = given(process.argv[3]) ?? here('../models');

const RECIPES = {
  'naive-bayes': [],
  linear: ['--distant', join(data, 'sentiment140-part.csv'), '--vectors', join(data, 'glove-twitter-25d-small.txt')],
};

for (const [recipe, extras] of Object.entries(RECIPES)) {
  const args = [
    ...['train', join(data, 'semeval-train.csv'), '--recipe', recipe, ...extras],
    ...['--validation', join(data, 'tweeteval-val.csv'), '--holdout', '0', '--seed', '1'],
    ...['--out', join(output, `${recipe}.model`)],
  ];
  const { status } = spawnSync(process.execPath, [here('../dist/cli/main.js'), ...args], { stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}
