import { readdirSync, readFileSync } from 'node:fs';
import { packagePath } from '../../src/common/paths.js';

const page = readFileSync(packagePath('docs/library.md'), 'utf8');

const onPage = [...page.matchAll(/^```ts\n(.+?)^```/gms)].map(({ 1: code, index }) => ({
  title: page
    .slice(0, index)
    .match(/(?<=^#+ ).+/gm)
    .at(-1),
  code,
}));
const inFiles = readdirSync(packagePath('examples/library')).map((title) => ({
  title,
  code: readFileSync(packagePath(`examples/library/${title}`), 'utf8'),
}));

/** The TypeScript examples of docs/library.md and those that it links to, each with what it says that it prints. */
export const EXAMPLES = [...onPage, ...inFiles].map((example) => ({
  ...example,
  prints: example.code.match(/(?<=\/\/ → ).+\n/g).join(''),
}));

/** Synthetic labelled texts. */
export const LABELLED_CSV = ['film', 'meal', 'trip', 'song', 'game'].reduce(
  (csv, thing) => `${csv}A wonderful ${thing},positive\nAn awful ${thing},negative\nNews of the ${thing},neutral\n`,
  'text,label\n',
);
