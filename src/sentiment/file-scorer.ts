import { statSync } from 'node:fs';
import { readFile, stat } from 'node:fs/promises';
import { basename } from 'node:path';
import { codeOf, messageOf, UsageError, WarbleError } from '../common/errors.js';
import type { Log } from '../common/monitor.js';
import { decodeUnicode } from '../common/unicode.js';
import { meanVector } from './features/vectors.js';
import { assemble } from './models/assemble.js';
import { type Classifier, scorerOf } from './models/classifier.js';
import { decodeModel, digestOf, isModelFile, NewerModelError } from './models/model-file.js';
import { forestClassifier, readForest } from './models/xgboost.js';
import type { Scorer } from './scorer.js';
import { readWordVectors } from './text/word-vectors.js';

const LARGEST_FILE_MB = 500;

export interface FileScorerOptions {
  log: Log;
  /** By default the file's name and the start of its digest, so that posts tell one training from the next. */
  name?: string;
  /** The file that an XGBoost model needs. */
  vectors?: string;
}

/** Scores with a model file, and reads it again whenever it has changed. A bad new file leaves the old model at work. */
export async function openFileScorer(path: string, options: FileScorerOptions): Promise<Scorer> {
  let stamp = stampOf(path);
  let current = await loadScorer(path, options);
  let reloading = Promise.resolve();

  async function reload(): Promise<void> {
    try {
      const { name } = current;
      current = await loadScorer(path, options);
      if (current.name !== name) options.log.info(`Now scoring with ${current.name}.`);
    } catch (error) {
      options.log.warn(`${messageOf(error)} Scoring goes on with ${current.name}.`);
    }
  }

  return {
    get name() {
      return current.name;
    },
    get classes() {
      return current.classes;
    },
    get language() {
      return current.language;
    },
    async score(posts) {
      const now = stampOf(path);
      if (now !== stamp) {
        stamp = now;
        reloading = reloading.then(reload);
      }
      await reloading;
      return current.score(posts);
    },
    explain: (text) => current.explain?.(text) ?? [],
  };
}

/** It does not wait its turn among Node's threads, which DuckDB may keep busy for seconds. */
function stampOf(path: string): string | undefined {
  try {
    const { ino, size, mtimeMs, ctimeMs } = statSync(path);
    return `${ino} ${size} ${mtimeMs} ${ctimeMs}`;
  } catch {
    return undefined;
  }
}

async function loadScorer(path: string, { name, vectors }: FileScorerOptions): Promise<Scorer> {
  try {
    const found = await stat(path);
    if (!found.isFile()) throw new Error('it is not a file');
    if (found.size > LARGEST_FILE_MB * 1e6) throw new Error(`it is over ${LARGEST_FILE_MB} MB`);
    const bytes = await readFile(path);
    const model = isModelFile(bytes) ? decodeModel(bytes) : undefined;
    const classifier = model ? assemble(model) : await loadXgboost(bytes, path, vectors);
    const scorer = scorerOf(classifier, name ?? `${basename(path)}@${digestOf(bytes).toString('hex', 0, 4)}`);
    return { ...scorer, language: model?.language };
  } catch (cause) {
    if (cause instanceof WarbleError) throw cause;
    throw new WarbleError(
      `The model ${path} cannot be used: ${codeOf(cause) === 'ENOENT' ? 'it does not exist' : messageOf(cause)}.`,
      cause instanceof NewerModelError
        ? 'Upgrade Warble, or train the model again with this one.'
        : 'If it is damaged, restore it or train it again. Or choose another with --model.',
      { cause },
    );
  }
}

function parseJson(bytes: Buffer): unknown {
  try {
    return JSON.parse(decodeUnicode(bytes));
  } catch {
    throw new Error(bytes.length === 0 ? 'it is empty' : 'it is neither a Warble model nor an XGBoost model in JSON');
  }
}

async function loadXgboost(bytes: Buffer, path: string, vectorsPath: string | undefined): Promise<Classifier> {
  const forest = readForest(parseJson(bytes));
  if (!vectorsPath) {
    throw new UsageError(`${path} is an XGBoost model.`, 'Give --vectors the word vectors that it was trained over.');
  }
  const vectors = await readWordVectors(vectorsPath);
  if (vectors.width !== forest.featureCount) {
    throw new WarbleError(
      `${path} takes ${forest.featureCount} features, but the vectors in ${vectorsPath} have ${vectors.width}.`,
      'Train it on what "warble vectorize" prints for these vectors.',
    );
  }
  return forestClassifier(forest, meanVector(vectors));
}
