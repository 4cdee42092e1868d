import { readFileSync } from 'node:fs';
import { packagePath } from '../../src/common/paths.js';

const page = readFileSync(packagePath('docs/library.md'), 'utf8');

/** The TypeScript examples of docs/library.md, in order, each with what the page says that it prints. */
export const EXAMPLES = [...page.matchAll(/^```ts\n(.+?)^```/gms)].map(({ 1: code, index }) => ({
  title: page
    .slice(0, index)
    .match(/(?<=^#+ ).+/gm)
    .at(-1),
  code,
  prints: code.match(/(?<=\/\/ → ).+\n/g).join(''),
}));

/** Synthetic labelled texts. */
export const LABELLED_CSV = ['film', 'meal', 'trip', 'song', 'game'].reduce(
  (csv, thing) => `${csv}A wonderful ${thing},positive\nAn awful ${thing},negative\nNews of the ${thing},neutral\n`,
  'text,label\n',
);
