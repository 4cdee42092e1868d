import type { Model } from '../models/model-file.js';
import type { Progress } from '../progress.js';
import type { Sentiment } from '../scorer.js';
import type { KeyedRows } from '../text/keyed-rows.js';
import type { Dataset, Example } from '../training/example.js';

export interface Ingredients {
  progress: Progress;
  seed: number;
  vectors?: { name: string; table: KeyedRows };
  /** Many cheaply labelled texts, which are never learnt from directly. */
  distant?: Dataset;
  detectLanguage(text: string): string;
}

/** One way to make a model. */
export interface Recipe {
  /** The optional ingredients that it reads. */
  uses?: { vectors?: 'required' | 'optional'; distant?: 'optional' };
  /** For a recipe that takes only some examples. `description` finishes "It takes only…". */
  selection?: { description: string; accepts(example: Example, ingredients: Ingredients): boolean };
  fit(examples: readonly Example[], classes: readonly Sentiment[], ingredients: Ingredients): Promise<Model>;
}

/** A word that occurs once is mostly noise, except in a small set, which has little else. */
export const minCountFor = (examples: readonly Example[]): number => (examples.length < 5000 ? 1 : 2);
