import { formatCount } from '../../common/format.js';
import { meanVector } from '../features/vectors.js';
import type { Progress } from '../progress.js';
import type { KeyedRows } from '../text/keyed-rows.js';
import { classesOf, type Example } from './example.js';

/** Nine digits give a 32-bit number back exactly. */
const exact = (value: number): number => Number(value.toPrecision(9));

/** The features that an XGBoost model will be given, as CSV, each row after the number of its class. */
export async function* vectorCsv(
  examples: readonly Example[],
  vectors: KeyedRows,
  progress: Progress,
): AsyncIterable<string> {
  const classes = classesOf(examples);
  const vectorize = meanVector(vectors);
  let left = 0;
  yield `label,${Array.from({ length: vectors.width }, (_, axis) => `f${axis}`)}\n`;
  for await (const slice of progress.slices('Writing', examples)) {
    const lines = slice.flatMap(({ text, label }) => {
      const vector = vectorize(text);
      return vector ? `${classes.indexOf(label)},${Array.from(vector, exact)}\n` : [];
    });
    left += slice.length - lines.length;
    yield lines.join('');
  }
  if (left > 0) progress.log.warn(`Texts in which no word has a vector were left out: ${formatCount(left)}.`);
}
