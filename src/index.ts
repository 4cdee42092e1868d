// Warble as a library. What this file exports is kept working in every release; nothing else in dist/ is.

import { UsageError } from './common/errors.js';
import type { Row } from './common/json.js';
import { type Log, Monitor } from './common/monitor.js';
import type { RunSummary } from './common/run-summary.js';
import type { Setting } from './common/setting.js';
import { Settings, type SettingValues } from './common/settings.js';
import type { Scorer } from './sentiment/scorer.js';
import type { Sink } from './sinks/sink.js';
import type { Source } from './sources/source.js';

export { WarbleError } from './common/errors.js';
export type { Row } from './common/json.js';
export type { Log } from './common/monitor.js';
export type { RunSummary } from './common/run-summary.js';
export type { Correction, Post } from './post/post.js';
export type { Score, Scorer } from './sentiment/scorer.js';
export type { ErasedPost, Feed, Refusal, Sink, SinkRow } from './sinks/sink.js';
export type { Source, SourceBatch, SourceContext } from './sources/source.js';

export interface Options {
  /** The matching command's flags, without their dashes: `{ input: ['posts.jsonl'], once: true }`. */
  settings?: SettingValues;
  /** Gets progress and warnings. By default warnings go to standard error. */
  log?: Log;
  signal?: AbortSignal;
}

export interface RunOptions extends Options {
  /** Your own sources, read beside any that the settings name. */
  sources?: readonly Source[];
  /** Your own sinks, likewise. */
  sinks?: readonly Sink[];
  /** Called with the page's address once it is served. */
  onPage?(url: string): void;
}

/** The main job, as `warble run`. Resolves when `signal` aborts, or with `once` when the input ends. */
export async function run(options: RunOptions = {}): Promise<RunSummary> {
  const { RUN_SETTINGS, runMainJob } = await import('./pipeline/run.js');
  return runMainJob({ ...options, ...contextOf(options, RUN_SETTINGS) });
}

/** Read-only DuckDB SQL on a data folder, as `warble query`. It works while a run has the folder. */
export async function query(data: string, sql: string): Promise<Row[]> {
  return (await import('./query/folder.js')).readFolder(data, sql);
}

/** A scorer's name or a model file, as `--model` takes. The default is the shipped Naive Bayes model. */
export async function openScorer(model?: string, options: Options = {}): Promise<Scorer> {
  const sentiment = await import('./sentiment/index.js');
  const context = contextOf(options, sentiment.SCORER_SETTINGS);
  return sentiment.openScorer(model ?? context.settings.get(sentiment.MODEL), context);
}

export interface TrainingResult {
  /** The model file. */
  model: string;
  /** From 0 to 1, on the texts that were held out, or null if none were. */
  figures: { accuracy: number; macroRecall: number; auc: number | null } | null;
}

/** Trains a sentiment model on labelled files, as `warble train`. */
export async function train(files: readonly string[], options: Options = {}): Promise<TrainingResult> {
  const { TRAIN_SETTINGS, trainModel } = await import('./pipeline/train.js');
  const { path, about } = await trainModel(files, contextOf(options, TRAIN_SETTINGS));
  if (!about.figures) return { model: path, figures: null };
  const { accuracy, macroRecall, auc } = about.figures;
  return { model: path, figures: { accuracy, macroRecall, auc } };
}

const QUIET: Log = { info: () => undefined, warn: (message) => console.warn(`Warble: ${message}`) };

function contextOf(
  { settings: values = {}, log = QUIET, signal = new AbortController().signal }: Options,
  accepted: readonly Setting<unknown>[],
): { settings: Settings; monitor: Monitor; signal: AbortSignal } {
  const unknown = Object.keys(values).find((flag) => !accepted.some(({ name }) => name === flag));
  if (unknown)
    throw new UsageError(
      `"${unknown}" is not a setting here.`,
      "Settings are the command's flags, without their dashes.",
    );
  const settings = new Settings(values);
  settings.check(accepted);
  return { settings, monitor: new Monitor(log), signal };
}
