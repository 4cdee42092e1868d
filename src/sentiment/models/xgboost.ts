import { isObject } from '../../common/json.js';
import type { Vectorizer } from '../features/vectors.js';
import { SENTIMENTS } from '../scorer.js';
import type { Classifier } from './classifier.js';

interface Tree {
  /** The class whose margin it adds to. */
  group: number;
  /** Below 1 only under DART. */
  weight: number;
  /** -1 at a leaf. */
  left: Int32Array;
  right: Int32Array;
  feature: Int32Array;
  /** A split's threshold, or a leaf's value. XGBoost compares in 32 bits, so these must be rounded as it does. */
  value: Float32Array;
  missingGoesLeft: Int32Array;
}

export interface Forest {
  featureCount: number;
  classCount: number;
  /** The log-odds of each class. NaN marks a missing value. The memory is reused for the next call. */
  logits(features: Float32Array): Float64Array;
}

function field(from: unknown, ...path: string[]): unknown {
  return path.reduce((value, name) => (isObject(value) ? value[name] : undefined), from);
}

function numbers(from: unknown, name: string, length?: number): number[] {
  const list = field(from, name);
  // Older releases wrote default_left as booleans.
  const values = Array.isArray(list) ? list.map((item) => (typeof item === 'boolean' ? Number(item) : item)) : [];
  const fits = values.length > 0 && values.length === (length ?? values.length);
  if (fits && values.every((value) => typeof value === 'number' && Number.isFinite(Math.fround(value)))) return values;
  throw new Error(`its ${name} is missing or wrong`);
}

function readTree(json: unknown, group: number, weight: number, featureCount: number): Tree {
  if (Number(field(json, 'tree_param', 'size_leaf_vector')) > 1) {
    throw new Error('its leaves are vectors, and only multi_strategy="one_output_per_tree" is supported');
  }
  const splitTypes = field(json, 'split_type');
  if (Array.isArray(splitTypes) && splitTypes.includes(1)) throw new Error('it splits on categories');
  const left = Int32Array.from(numbers(json, 'left_children'));
  const column = (name: string): number[] => numbers(json, name, left.length);
  const tree = {
    group,
    weight,
    left,
    right: Int32Array.from(column('right_children')),
    feature: Int32Array.from(column('split_indices')),
    value: Float32Array.from(column('split_conditions')),
    missingGoesLeft: Int32Array.from(column('default_left')),
  };
  // Pruning leaves dead nodes behind, so only those that can be reached are checked.
  const reached = new Set([0]);
  for (const node of reached) {
    if (left[node] === -1) continue;
    const feature = tree.feature[node] ?? -1;
    if (feature < 0 || feature >= featureCount) throw new Error('a tree splits on a feature that does not exist');
    for (const child of [left[node] ?? -1, tree.right[node] ?? -1]) {
      if (child < 0 || child >= left.length || reached.has(child)) throw new Error('a tree is not a tree');
      reached.add(child);
    }
  }
  return tree;
}

/** The margins before any tree. Since XGBoost 3.1 there is a list, with one for each class. */
function readBase(parameters: unknown, groups: number): number[] {
  const given = String(field(parameters, 'base_score')).replace(/[[\]]/g, '').split(',').map(Number);
  const base = Array.from({ length: groups }, (_, group) => given[given.length === 1 ? 0 : group] ?? Number.NaN);
  const margins = groups === 1 ? base.map((chance) => Math.log(chance / (1 - chance))) : base;
  if (!margins.every(Number.isFinite)) throw new Error('its base_score is wrong');
  return margins;
}

function countGroups(learner: unknown): number {
  const objective = field(learner, 'objective', 'name');
  if (Number(field(learner, 'learner_model_param', 'num_target')) > 1) throw new Error('it has several targets');
  if (objective === 'binary:logistic' || objective === 'reg:logistic') return 1;
  if (objective !== 'multi:softprob' && objective !== 'multi:softmax') {
    throw new Error(`its objective is ${objective}, and not binary:logistic, multi:softprob or multi:softmax`);
  }
  const classes = Number(field(learner, 'learner_model_param', 'num_class'));
  if (classes !== 2 && classes !== 3) throw new Error(`it has ${classes} classes, and not two or three`);
  return classes;
}

function readTrees(learner: unknown, groups: number, featureCount: number): Tree[] {
  const booster = field(learner, 'gradient_booster');
  const model = field(booster, 'gbtree', 'model') ?? field(booster, 'model');
  const trees = field(model, 'trees');
  if (!Array.isArray(trees)) throw new Error('it has no trees');
  const treeGroups = numbers(model, 'tree_info', trees.length);
  if (!treeGroups.every((group) => Number.isInteger(group) && group >= 0 && group < groups)) {
    throw new Error('a tree belongs to no class');
  }
  const weighted = [booster, model].find((part) => field(part, 'weight_drop') !== undefined);
  const weights = weighted ? numbers(weighted, 'weight_drop', trees.length) : [];
  return trees.map((tree, index) => readTree(tree, treeGroups[index] ?? 0, weights[index] ?? 1, featureCount));
}

/** Reads what XGBoost's `save_model("model.json")` writes. Throws an `Error` that says what is wrong with it. */
export function readForest(json: unknown): Forest {
  const learner = field(json, 'learner');
  if (!isObject(learner)) throw new Error('it is JSON, but not what save_model of XGBoost writes');
  const featureCount = Number(field(learner, 'learner_model_param', 'num_feature'));
  if (!Number.isInteger(featureCount) || featureCount < 1) throw new Error('its num_feature is wrong');
  const groups = countGroups(learner);
  const trees = readTrees(learner, groups, featureCount);
  // A logistic model has one margin: that of the second class against the first.
  const start = Float64Array.from([...(groups === 1 ? [0] : []), ...readBase(learner.learner_model_param, groups)]);
  const firstGroup = start.length - groups;
  const logits = new Float64Array(start.length);
  return {
    featureCount,
    classCount: start.length,
    logits(features) {
      logits.set(start);
      for (const { group, weight, left, right, feature, value, missingGoesLeft } of trees) {
        let node = 0;
        while (left[node] !== -1) {
          const input = features[feature[node] ?? 0] ?? Number.NaN;
          const goesLeft = Number.isNaN(input) ? missingGoesLeft[node] : input < (value[node] ?? 0);
          node = (goesLeft ? left[node] : right[node]) ?? 0;
        }
        logits[firstGroup + group] = (logits[firstGroup + group] ?? 0) + weight * (value[node] ?? 0);
      }
      return logits;
    },
  };
}

export function forestClassifier(forest: Forest, vectorize: Vectorizer): Classifier {
  return {
    classes: forest.classCount === 3 ? SENTIMENTS : ['negative', 'positive'],
    logits(text) {
      const vector = vectorize(text);
      return vector && forest.logits(vector);
    },
  };
}
