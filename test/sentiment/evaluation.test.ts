import { describe, expect, it } from 'vitest';
import { evaluate } from '../../src/sentiment/evaluation/evaluate.js';
import { Tally } from '../../src/sentiment/evaluation/figures.js';
import { assemble } from '../../src/sentiment/models/assemble.js';
import { scorerOf } from '../../src/sentiment/models/classifier.js';
import { split } from '../../src/sentiment/training/split.js';
import { syntheticExamples, testProgress, trainOn } from './support.js';

describe('figures', () => {
  it('match a count by hand', () => {
    const tally = new Tally();
    for (const [label, sentiment, polarity] of [
      ['negative', 'negative', -0.5],
      ['negative', 'positive', 0.5],
      ['neutral', 'neutral', 0.1],
      ['positive', 'positive', 0.5],
      ['positive', 'positive', 0.9],
      ['positive', 'unscored', null],
    ]) {
      tally.add(label, { sentiment, polarity });
    }
    expect(tally.figures()).toMatchObject({
      rows: 6,
      accuracy: 4 / 6,
      macroRecall: expect.closeTo((1 / 2 + 1 + 2 / 3) / 3),
      f1: expect.closeTo((2 / 3 + 1 + 2 / 3) / 3),
      auc: 4.5 / 6,
      signAccuracy: 3 / 5,
      unscored: 1,
      confusion: { positive: { negative: 0, neutral: 0, positive: 2, unscored: 1 } },
    });
  });

  it('have no AUC without both poles', () => {
    const tally = new Tally();
    tally.add('positive', { sentiment: 'positive', polarity: 1 });
    expect(tally.figures()).toMatchObject({ auc: null, macroRecall: 1 });
  });

  it('explain a two-class model on three-class data', async () => {
    const model = await trainOn(syntheticExamples(200, { classes: ['negative', 'positive'] }));
    const result = await evaluate(scorerOf(assemble(model), 'two'), syntheticExamples(90), testProgress());
    expect(result).toMatchObject({ macroRecall: 2 / 3, auc: 1, signAccuracy: 1 });
    expect(result.notes).toEqual([expect.stringMatching(/two has two classes and never says neutral.*\(30\)/)]);
  });
});

describe('the split', () => {
  const examples = syntheticExamples(300);

  it('holds out its share of each class, and loses nothing', () => {
    const { training, heldOut } = split(examples, 0.3, 1);
    expect(heldOut.filter(({ label }) => label === 'neutral')).toHaveLength(30);
    expect([training.length, heldOut.length, new Set([...training, ...heldOut]).size]).toEqual([210, 90, 300]);
  });

  it('depends on the seed alone', () => {
    expect(split(examples, 0.3, 1)).toEqual(split(examples, 0.3, 1));
    const first = new Set(split(examples, 0.3, 1).heldOut);
    expect(split(examples, 0.3, 2).heldOut.filter((example) => first.has(example)).length).toBeLessThan(45);
  });
});

describe('the classic recipe', () => {
  const repeat = (count, text, label, language = undefined) => new Array(count).fill({ text, label, language });

  it('keeps English, two classes, texts with a letter, and bigrams that occur six times', async () => {
    const examples = [
      ...repeat(6, 'So good! #tag', 'positive'),
      ...repeat(5, 'so bad', 'negative'),
      ...repeat(9, 'so so', 'neutral'),
      ...repeat(9, 'muy bien', 'positive'),
      ...repeat(9, 'sehr gut', 'positive', 'de'),
      ...repeat(9, '@ann 123 :)', 'positive'),
    ];
    const detectLanguage = (text) => (text === 'muy bien' ? 'es' : 'en');
    const { about, classes, tables } = await trainOn(examples, { recipe: 'classic', holdout: 0, detectLanguage });
    expect([about.trainedOn, classes, tables.weights.keys.length]).toEqual([11, ['negative', 'positive'], 1]);
  });

  it('keeps the 10,000 commonest bigrams', async () => {
    const word = (number) => [...String(number)].map((digit) => 'abcdefghij'[digit]).join('');
    const examples = Array.from({ length: 10_050 }, (_, n) =>
      repeat(n < 50 ? 6 : 7, `x ${word(n)}`, n % 2 ? 'positive' : 'negative'),
    );
    const model = await trainOn(examples.flat(), { recipe: 'classic', holdout: 0 });
    expect(model.tables.weights.keys).toHaveLength(10_000);
    expect([49, 50].map((n) => assemble(model).logits(`x ${word(n)}`) !== undefined)).toEqual([false, true]);
  });
});
