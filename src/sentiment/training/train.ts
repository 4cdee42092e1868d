import { mkdir } from 'node:fs/promises';
import { dirname } from 'node:path';
import { Readable } from 'node:stream';
import { writeWholeFile } from '../../common/destination.js';
import { WarbleError } from '../../common/errors.js';
import { formatCount } from '../../common/format.js';
import { type Evaluation, evaluate } from '../evaluation/evaluate.js';
import type { Figures } from '../evaluation/figures.js';
import { assemble } from '../models/assemble.js';
import { scorerOf } from '../models/classifier.js';
import { encodeModel, type Model } from '../models/model-file.js';
import { loadRecipe, type RecipeName } from '../recipes/index.js';
import type { Ingredients, Recipe } from '../recipes/recipe.js';
import { classesOf, type Dataset, type Example } from './example.js';
import { split } from './split.js';

export interface Training extends Ingredients {
  recipe: RecipeName;
  data: readonly Dataset[];
  /** The share of `data` that is measured on and not learnt from. */
  holdout: number;
  /** Measured on, with whatever is held out. */
  validation?: Dataset;
}

/** What a model file says of itself. It has no date, so the same training gives the same bytes. */
export type About = {
  recipe: string;
  data: { name: string; role: 'training' | 'distant' | 'vectors' | 'validation'; rows: number }[];
  seed: number;
  holdout: number;
  trainedOn: number;
  /** Null when nothing was kept to measure on. */
  figures: Figures | null;
};

export type TrainedModel = Model & { about: About; evaluation?: Evaluation };

export async function train(training: Training): Promise<TrainedModel> {
  const { data, validation, holdout, seed, progress } = training;
  const recipe = await loadRecipe(training.recipe);
  const examples = await select(recipe, training);
  const classes = classesOf(examples);
  const parts = split(examples, holdout, seed);
  const measured = parts.heldOut.concat(validation?.examples ?? []);
  progress.log.info(
    `Training ${training.recipe} on ${formatCount(parts.training.length)} texts, with ${formatCount(measured.length)} kept to measure it.`,
  );
  const model = await recipe.fit(parts.training, classes, training);
  const scorer = scorerOf(assemble(model), training.recipe);
  const evaluation = await evaluate(scorer, measured, progress);
  const { model: _name, notes: _notes, ...figures } = evaluation;

  const listed = (role: About['data'][number]['role'], sets: readonly (Dataset | undefined)[]): About['data'] =>
    sets.flatMap((set) => (set ? { name: set.name, role, rows: set.examples.length } : []));
  const { distant, vectors } = training;
  const about: About = {
    recipe: training.recipe,
    data: [
      ...listed('training', data),
      ...listed('distant', [distant]),
      ...(vectors ? [{ name: vectors.name, role: 'vectors' as const, rows: vectors.table.keys.length }] : []),
      ...listed('validation', [validation]),
    ],
    seed,
    holdout,
    trainedOn: parts.training.length,
    figures: measured.length > 0 ? figures : null,
  };
  return { ...model, about, evaluation: about.figures ? evaluation : undefined };
}

/** Whoever reads `path` finds the old model or the new one, whole. */
export async function saveModel(model: TrainedModel, path: string): Promise<void> {
  // If the folder cannot be made, writing says why.
  await mkdir(dirname(path), { recursive: true }).catch(() => undefined);
  await writeWholeFile(Readable.from([encodeModel(model)]), path);
}

async function select({ selection }: Recipe, training: Training): Promise<Example[]> {
  const all = training.data.flatMap(({ examples }) => examples);
  if (!selection) return all;
  const taken: Example[] = [];
  await training.progress.each('Choosing texts', all, (example) => {
    if (selection.accepts(example, training)) taken.push(example);
  });
  const rule = `The recipe ${training.recipe} takes only ${selection.description}`;
  if (taken.length === 0) throw new WarbleError(`${rule}, so there are no usable rows.`, 'Choose another --recipe.');
  training.progress.log.info(`${rule}: ${formatCount(taken.length)} of ${formatCount(all.length)}.`);
  return taken;
}
