import { statSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { packagePath } from '../../src/common/paths.js';
import { evaluate } from '../../src/sentiment/evaluation/evaluate.js';
import { readLabelled } from '../../src/sentiment/files/labelled.js';
import { describeWithShared, sharedPath } from '../support/shared.js';
import { open, testProgress } from './support.js';

describe.each(['naive-bayes', 'linear', 'lexicon'])('%s', (model) => {
  it.each([
    ['What a wonderful morning, I love it', 'positive'],
    ['This is the worst service and I hate it', 'negative'],
    ['The meeting is on Tuesday at 9 in room 4', 'neutral'],
    ['I am not happy with this', 'negative'],
    ['my new phone 😍', 'positive'],
    ['my new phone 🤬', 'negative'],
    ['my new phone :(', 'negative'],
  ])('finds "%s" %s', async (text, sentiment) => {
    const [score] = await (await open(model)).score(text);
    expect(score).toMatchObject({ sentiment, model });
    expect(Math.abs(score.polarity)).toBeLessThanOrEqual(1);
    if (sentiment === 'neutral') expect(score.subjectivity).toBeLessThan(0.5);
    else expect(Math.sign(score.polarity)).toBe(sentiment === 'positive' ? 1 : -1);
  });

  it('marks what it cannot score, and never calls it neutral', async () => {
    const texts = ['', '  ', 'https://example.com/good', '@ann @bo', '12345 ?!', 'これはペンです'];
    const unscored = { sentiment: 'unscored', polarity: null, subjectivity: null, model };
    expect(await (await open(model)).score(...texts)).toEqual(texts.map(() => unscored));
  });

  it('scores a text the same, whatever came before it', async () => {
    const { score } = await open(model);
    const scores = await score('good day', `${'never awful but GREAT 😡 '.repeat(50_000)} not`, 'good day');
    expect(scores[2]).toEqual(scores[0]);
    expect(Math.abs(scores[1].polarity)).toBeLessThanOrEqual(1);
  });

  it('names the words that weighed most', async () => {
    const { scorer } = await open(model);
    const words = scorer.explain('The food was Wonderful and the queue was awful');
    const signs = Object.fromEntries(words.slice(0, 2).map(({ word, weight }) => [word, Math.sign(weight)]));
    expect(signs).toEqual({ Wonderful: 1, awful: -1 });
  });
});

it('ships a linear model of under 15 MB', () => {
  expect(statSync(packagePath('models/linear.model')).size).toBeLessThan(15e6);
});

describeWithShared('on real labels', () => {
  // VADER's macro recall and AUC. The test sets are for reporting, so no test reads them.
  it.each([
    ['tweeteval-val.csv', 0.598, 0.87],
    ['airline.csv', 0.556, 0.87],
  ])('the shipped models beat VADER on %s', async (file, macroRecall, auc) => {
    const progress = testProgress();
    const { examples } = await readLabelled(sharedPath(`data/labelled/${file}`), { progress });
    for (const model of ['naive-bayes', 'linear']) {
      const figures = await evaluate((await open(model)).scorer, examples, progress);
      expect(figures.macroRecall).toBeGreaterThan(macroRecall);
      expect(figures.auc).toBeGreaterThan(auc);
    }
  });
});
