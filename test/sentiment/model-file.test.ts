import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { WarbleError } from '../../src/common/errors.js';
import { packagePath } from '../../src/common/paths.js';
import { decodeModel, digestOf, encodeModel } from '../../src/sentiment/models/model-file.js';
import { readForest } from '../../src/sentiment/models/xgboost.js';
import { saveModel } from '../../src/sentiment/training/train.js';
import { tempFile, tempFolder } from '../support/fixtures.js';
import { seededRandom } from '../support/random.js';
import { open, stumpModel, syntheticExamples, trainOn, VECTORS_TEXT } from './support.js';

const fixture = (name) => packagePath(`test/fixtures/models/${name}`);
const RECIPES = ['naive-bayes', 'linear', 'embedding', 'classic', 'ngrams'];
const saved = (recipe) => readFileSync(fixture(`format-1-${recipe}.model`));

/** Gives changed bytes a right checksum, so that the checks behind it are reached. */
const resealed = (bytes) => Buffer.concat([bytes.subarray(0, -32), digestOf(bytes.subarray(0, -32))]);
const withText = (bytes, from, to) => resealed(Buffer.from(bytes.toString('latin1').replace(from, to), 'latin1'));

// These files were trained on synthetic texts. Never make them again: every later release must score as they did.
describe.each(RECIPES)('a %s model in format 1', (recipe) => {
  const expected = recipe === 'ngrams' ? 'format-1-ngrams-scores.json' : 'format-1-scores.json';
  const { texts, scores } = JSON.parse(readFileSync(fixture(expected), 'utf8'));

  it('opens whole', () => {
    const model = decodeModel(saved(recipe));
    expect(model.about).toMatchObject({ recipe, seed: 1, holdout: 0.3, figures: { accuracy: expect.any(Number) } });
    expect(model.about.data[0]).toEqual({ name: 'synthetic.csv', role: 'training', rows: 600 });
  });

  it('gives the scores that it always gave', async () => {
    const { score } = await open(fixture(`format-1-${recipe}.model`));
    expect((await score(...texts)).map(({ polarity }) => polarity)).toEqual(
      scores[recipe].map((polarity) => (polarity === null ? null : expect.closeTo(polarity, 9))),
    );
  });
});

describe('a bad model file', () => {
  const good = saved('classic');
  const changed = (at, byte) => Buffer.concat([good.subarray(0, at), Buffer.of(byte), good.subarray(at + 1)]);

  it.each([
    ['empty', '', /it is empty/],
    ['cut short', good.subarray(0, 20), /cut short/],
    ['half written', good.subarray(0, good.length >> 1), /checksum is wrong.*train it again/],
    ['changed in one byte', changed(good.length - 50, good.at(-50) ^ 1), /checksum is wrong/],
    ['newer', changed(8, 2), /format 2, and this Warble reads up to format 1\. Upgrade/],
    ['of newer features', withText(good, 'bigrams-1', 'bigrams-9'), /"bigrams-9".*Upgrade/],
    ['without a table', withText(good, '"bias"', '"byas"'), /no table named bias/],
    ['a table of texts', 'text,label\n', /neither a Warble model nor an XGBoost model/],
    ['other JSON', '[{"nodeid": 0}]', /not what save_model of XGBoost writes/],
  ])('is refused when it is %s', (_, bytes, message) =>
    expect(open(tempFile('bad.model', bytes))).rejects.toThrow(message),
  );

  it('is refused when it is missing, or a folder', async () => {
    await expect(open('nowhere.model')).rejects.toThrow(/does not exist/);
    await expect(open(tempFolder())).rejects.toThrow(/not a file/);
    await expect(open('nave-bayes')).rejects.toThrow(/no model named "nave-bayes".*naive-bayes, linear/);
  });

  it('is refused or scores in range, however it is changed', async () => {
    const random = seededRandom(11);
    const below = (limit) => Math.floor(random() * limit);
    const originals = [...RECIPES.map(saved), Buffer.from(JSON.stringify(stumpModel()))];
    const [path, vectors] = [tempFile('fuzzed', ''), tempFile('vectors.txt', VECTORS_TEXT)];
    const outcomes = { refused: 0, opened: 0 };
    for (let round = 0; round < 1000; round++) {
      const bytes = Buffer.from(originals[round % originals.length]);
      const span = round % 2 ? Math.min(bytes.length, 1500) : bytes.length;
      for (let left = 1 + below(3); left > 0; left--) {
        bytes[below(span)] = random() < 0.5 ? below(256) : '0129-e"[],'.charCodeAt(below(10));
      }
      writeFileSync(path, bytes[0] === 0x57 ? resealed(bytes) : bytes);
      const opened = await open(path, { vectors }).catch((error) => void expect(error).toBeInstanceOf(WarbleError));
      outcomes[opened ? 'opened' : 'refused']++;
      for (const { polarity } of (await opened?.score('it is zindy, not grotch', 'the train is good')) ?? []) {
        expect(Math.abs(polarity)).toBeLessThanOrEqual(1);
      }
    }
    expect(Math.min(outcomes.refused, outcomes.opened)).toBeGreaterThan(100);
  });
});

describe('a model in use', () => {
  it('gives way to a retrained one, and outlives a bad one', async () => {
    const path = join(tempFolder(), 'mine.model');
    const examples = syntheticExamples(60, { classes: ['negative', 'positive'] });
    const opposites = examples.map(({ text, label }) => ({
      text,
      label: label === 'positive' ? 'negative' : 'positive',
    }));
    await saveModel(await trainOn(examples), path);
    const { score, monitor } = await open(path);
    const [first] = await score('zindy');
    expect(first).toMatchObject({ sentiment: 'positive', model: expect.stringMatching(/^mine\.model@[0-9a-f]{8}$/) });

    writeFileSync(path, readFileSync(path).subarray(0, 500));
    expect([...(await score('zindy')), ...(await score('zindy'))]).toEqual([first, first]);
    expect(monitor.messages).toEqual([expect.stringContaining(`Scoring goes on with ${first.model}`)]);
    rmSync(path);
    expect(await score('zindy')).toEqual([first]);

    await saveModel(await trainOn(opposites), path);
    const [second] = await score('zindy');
    expect(second.sentiment).toBe('negative');
    expect(second.model).not.toBe(first.model);
  });

  it('has the same bytes when it is trained again', async () => {
    const bytes = async (seed) => encodeModel(await trainOn(syntheticExamples(90), { recipe: 'linear', seed }));
    const [first, again, other] = [await bytes(1), await bytes(1), await bytes(2)];
    expect([first.equals(again), first.equals(other)]).toEqual([true, false]);
  });
});

describe('an XGBoost model', () => {
  const margin = (model, value) => readForest(model).logits(Float32Array.of(value, 0, 0))[1];

  it('compares in 32 bits, and sends a missing value the default way', () => {
    expect([0.19, 0.2, Number.NaN].map((value) => margin(stumpModel(), value))).toEqual([2, -2, -2]);
    expect(margin(stumpModel({ split_conditions: [0.7, 2, -2] }), 0.7)).toBe(-2);
    expect(margin(stumpModel({ default_left: [true, false, false] }), Number.NaN)).toBe(2);
  });

  it.each([
    [{ left_children: [0, -1, -1] }, /not a tree/],
    [{ right_children: [7, -1, -1] }, /not a tree/],
    [{ split_indices: [3, 0, 0] }, /feature that does not exist/],
    [{ split_type: [1, 0, 0] }, /categories/],
    [{ split_conditions: [1] }, /split_conditions/],
  ])('is refused with %j', (changes, message) => expect(() => readForest(stumpModel(changes))).toThrow(message));

  it('scores over the vectors that it is given', async () => {
    const path = tempFile('trees.json', JSON.stringify(stumpModel()));
    const { labels } = await open(path, { vectors: tempFile('vectors.txt', VECTORS_TEXT) });
    expect(await labels('grotch', 'zindy', 'unheard')).toEqual(['negative', 'positive', 'unscored']);
    await expect(open(path)).rejects.toThrow(/Give --vectors/);
    await expect(open(path, { vectors: tempFile('v.txt', 'a 1 2\n') })).rejects.toThrow(/takes 3 features.*have 2/);
  });
});
