import { WarbleError } from '../../common/errors.js';
import { SENTIMENTS, type Sentiment } from '../scorer.js';

export interface Example {
  text: string;
  label: Sentiment;
  /** Where the file has a column for it. */
  language?: string;
}

/** The usable rows of one file. */
export interface Dataset {
  name: string;
  examples: Example[];
}

export function classSizes(examples: readonly Example[], classes: readonly Sentiment[]): number[] {
  return classes.map((sentiment) => examples.reduce((size, { label }) => size + Number(label === sentiment), 0));
}

/** What an example of each class must weigh for the classes to count equally. */
export function balancingWeights(examples: readonly Example[], classes: readonly Sentiment[]): number[] {
  return classSizes(examples, classes).map((size) => examples.length / classes.length / size);
}

/** The classes that there are to learn. */
export function classesOf(examples: readonly Example[]): Sentiment[] {
  const sizes = classSizes(examples, SENTIMENTS);
  const classes = SENTIMENTS.filter((_, index) => sizes[index]);
  if (classes.length >= 2) return classes;
  throw new WarbleError(
    `There is only one class to learn: every usable text is ${classes[0]}.`,
    'Give texts of two or three classes. If the file is sorted by label, give all of it.',
  );
}
