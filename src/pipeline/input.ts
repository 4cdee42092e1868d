import { fstatSync } from 'node:fs';
import { UsageError } from '../common/errors.js';
import type { Log } from '../common/monitor.js';
import { ONCE } from '../common/run-settings.js';
import type { Settings } from '../common/settings.js';
import { fileInput } from '../intake/file-input.js';
import { furtherColumns, shapeWith } from '../intake/further-columns.js';
import { runIntake } from '../intake/intake.js';
import { liveInputs, positionName } from '../intake/live-input.js';
import { Preparer } from '../intake/prepare.js';
import { compileTrack, splitTrack } from '../intake/track.js';
import { declaredColumns } from '../migrations/declared-columns.js';
import { SYNTHETIC_NETWORK } from '../post/post.js';
import { RAW_TOPIC } from '../post/topics.js';
import { type Input, listInputs } from '../sources/files/index.js';
import { createSource } from '../sources/registry.js';
import { languageOf } from '../sources/shapes/language.js';
import type { PostFilter, Source } from '../sources/source.js';
import type { Field } from '../sql/types.js';
import { readPosition } from '../store/positions.js';
import { hasSeenAny } from '../store/seen.js';
import type { Store } from '../store/store.js';
import type { JobContext } from './jobs.js';
import {
  BATCH_SIZE,
  FILTER_LEVEL,
  INCLUDE_PRIVATE,
  LANG,
  ORDER,
  SOURCE,
  SOURCE_WAIT,
  SPEED,
  TRACK,
} from './settings.js';
import { migrationPlan } from './workspace.js';

/** What a run will read. */
export interface InputPlan {
  files: Input[];
  sources: Source[];
  filter: PostFilter;
  /** Those that `ksql/` declares beyond the raw schema. A migration during the run replaces them. */
  columns: Field[];
  /** The user named no input, so the synthetic stream stands in. */
  byDefault: boolean;
}

/** Checks the input before anything is written. */
export async function planInput(
  paths: string[],
  ownSources: readonly Source[],
  settings: Settings,
): Promise<InputPlan> {
  const filter = readFilter(settings);
  const given = [...new Set(settings.get(SOURCE))];
  const byDefault = paths.length + given.length + ownSources.length === 0;
  const sources = [...ownSources];
  const matches = filter.track.length > 0 ? compileTrack(filter.track) : undefined;
  for (const spec of byDefault ? [SYNTHETIC_NETWORK] : given)
    sources.push(await createSource(spec, { filter: { ...filter, matches }, settings }));
  return { files: await listInputs(paths), sources, filter, columns: readColumns(settings), byDefault };
}

export const readColumns = (settings: Settings): Field[] =>
  furtherColumns(declaredColumns(migrationPlan(settings), RAW_TOPIC));

function readFilter(settings: Settings): PostFilter {
  const tags = settings.get(LANG).flatMap((value) => value.split(/[\s,]+/).filter(Boolean));
  const languages = tags.map((tag) => {
    const code = languageOf(tag);
    if (code) return code;
    throw new UsageError(`--lang cannot be "${tag}".`, 'Give language codes, such as en or en,es.');
  });
  return {
    track: splitTrack(settings.get(TRACK)),
    languages,
    level: settings.get(FILTER_LEVEL),
    includesPrivate: settings.get(INCLUDE_PRIVATE),
  };
}

/** Keeps synthetic posts out of a folder of real ones. With no input named, such a folder is only shown. */
export async function fitToFolder(plan: InputPlan, store: Store, log: Log): Promise<InputPlan> {
  const { hasPosts, wasSynthetic } = await store.read(async (session) => ({
    hasPosts: await hasSeenAny(session),
    wasSynthetic: (await readPosition(session, positionName(SYNTHETIC_NETWORK))) !== undefined,
  }));
  const synthetic = plan.sources.some(({ name }) => name === SYNTHETIC_NETWORK);
  if (synthetic && hasPosts && !wasSynthetic) {
    if (!plan.byDefault) {
      throw new UsageError(
        `The data folder ${store.folder} holds real posts.`,
        'Give the synthetic stream a folder of its own with --data.',
      );
    }
    log.info('No input was named, so this run only has the posts that are stored.');
    return { ...plan, sources: [] };
  }
  if (plan.byDefault)
    log.info('No input was named, so these posts are synthetic. Name a file or a --source for real ones.');
  if (wasSynthetic && !synthetic)
    log.warn(`The data folder ${store.folder} holds synthetic posts, which will be counted with these.`);
  return plan;
}

/** Resolves when the input has ended, or the run is stopped. */
export async function ingest(plan: InputPlan, context: JobContext): Promise<void> {
  const { store, engine, monitor, settings } = context;
  await engine.beginInput();
  const preparer = new Preparer(plan);
  const inputs = liveInputs(plan.sources, { store, monitor, preparer });
  if (plan.files.length > 0) {
    // Sorting has to wait for the end of the input, which a pipe may never reach.
    const endless = !settings.get(ONCE) && plan.files.some(({ path }) => path === '-') && !fstatSync(0).isFile();
    const order = settings.get(ORDER) ?? (endless ? 'arrival' : 'time');
    const prepare = { filter: plan.filter, columns: plan.columns };
    inputs.push(fileInput(plan.files, { store, monitor, settings, prepare, order, speed: settings.get(SPEED) }));
  }
  await runIntake(inputs, {
    ...context,
    batchSize: settings.get(BATCH_SIZE),
    waitMs: settings.get(SOURCE_WAIT),
    shape: () => shapeWith(plan.columns),
  });
}
