import { explainByOmission } from '../explain.js';
import { type Score, type Scorer, type Sentiment, unscored } from '../scorer.js';

/** What every trained model comes down to. */
export interface Classifier {
  readonly classes: readonly Sentiment[];
  /** The log-odds of each class, or nothing when it knows no word of the text. The memory is reused for the next text. */
  logits(text: string): Float64Array | undefined;
}

/** Turns log-odds into probabilities, in place. */
export function softmax(values: Float64Array): Float64Array {
  let largest = Number.NEGATIVE_INFINITY;
  let total = 0;
  for (let index = 0; index < values.length; index++) largest = Math.max(largest, values[index] ?? 0);
  for (let index = 0; index < values.length; index++) {
    const odds = Math.exp((values[index] ?? 0) - largest);
    values[index] = odds;
    total += odds;
  }
  for (let index = 0; index < values.length; index++) values[index] = (values[index] ?? 0) / total;
  return values;
}

export function scorerOf(classifier: Classifier, name: string): Scorer {
  const { classes } = classifier;
  const [negative, neutral, positive] = [
    classes.indexOf('negative'),
    classes.indexOf('neutral'),
    classes.indexOf('positive'),
  ];

  function scoreText(text: string): Score {
    const logits = classifier.logits(text);
    if (!logits) return unscored(name);
    const chances = softmax(logits);
    let best = 0;
    for (let index = 1; index < chances.length; index++) if ((chances[index] ?? 0) > (chances[best] ?? 0)) best = index;
    const polarity = (chances[positive] ?? 0) - (chances[negative] ?? 0);
    const subjectivity = neutral < 0 ? Math.abs(polarity) : 1 - (chances[neutral] ?? 0);
    return { sentiment: classes[best] ?? 'unscored', polarity, subjectivity, model: name };
  }

  function leaning(text: string): number {
    const logits = classifier.logits(text);
    return logits ? (logits.at(-1) ?? 0) - (logits[0] ?? 0) : 0;
  }

  return {
    name,
    classes,
    score: async (posts) => posts.map(({ text }) => scoreText(text)),
    explain: (text) => explainByOmission(text, leaning),
  };
}
