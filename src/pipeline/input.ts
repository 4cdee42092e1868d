import { fstatSync } from 'node:fs';
import { UsageError } from '../common/errors.js';
import type { Log } from '../common/monitor.js';
import { ONCE } from '../common/run-settings.js';
import type { Settings } from '../common/settings.js';
import { collect } from '../intake/collect.js';
import { FileReader } from '../intake/file-reader.js';
import type { IntakeContext } from '../intake/intake.js';
import { compilePhrases, splitPhrases } from '../intake/phrases.js';
import { replay } from '../intake/replay.js';
import { Sieve } from '../intake/sieve.js';
import { SYNTHETIC_NETWORK } from '../post/post.js';
import { type Input, listInputs } from '../sources/files/index.js';
import { createSource } from '../sources/registry.js';
import { languageOf } from '../sources/shapes/language.js';
import type { PostFilter, Source } from '../sources/source.js';
import { readPosition } from '../store/positions.js';
import { hasSeenAny } from '../store/seen.js';
import type { Store } from '../store/store.js';
import { FILTER_LEVEL, LANG, ORDER, SOURCE, SPEED, TRACK } from './settings.js';
import type { WorkspaceContext } from './workspace.js';

/** What a run will read: the files first, then the live sources. */
export interface InputPlan {
  files: Input[];
  /** Undefined without files. It is already at work, and must be closed. */
  reader: FileReader | undefined;
  sources: Source[];
  filter: PostFilter;
  /** The user named no input, so the synthetic stream stands in. */
  byDefault: boolean;
}

/** Checks the input before anything is written. */
export async function planInput(
  paths: string[],
  ownSources: readonly Source[],
  { settings, monitor, signal }: WorkspaceContext,
): Promise<InputPlan> {
  const filter = readFilter(settings);
  const given = [...new Set(settings.get(SOURCE))];
  const byDefault = paths.length + given.length + ownSources.length === 0;
  const sources = [...ownSources];
  const matches = filter.track.length > 0 ? compilePhrases(filter.track) : undefined;
  for (const spec of byDefault ? [SYNTHETIC_NETWORK] : given)
    sources.push(await createSource(spec, { filter: { ...filter, matches }, settings }));
  const files = await listInputs(paths);
  const reader = files.length > 0 ? new FileReader(files, { settings, monitor, filter, signal }) : undefined;
  return { files, reader, sources, filter, byDefault };
}

function readFilter(settings: Settings): PostFilter {
  const tags = settings.get(LANG).flatMap((value) => value.split(/[\s,]+/).filter(Boolean));
  const languages = tags.map((tag) => {
    const code = languageOf(tag);
    if (code) return code;
    throw new UsageError(`--lang cannot be "${tag}".`, 'Give language codes, such as en or en,es.');
  });
  return {
    track: splitPhrases(settings.get(TRACK)),
    languages,
    level: settings.get(FILTER_LEVEL),
  };
}

/** Keeps synthetic posts out of a folder of real ones. With no input named, such a folder is only shown. */
export async function fitToFolder(plan: InputPlan, store: Store, log: Log): Promise<InputPlan> {
  const { hasPosts, wasSynthetic } = await store.read(async (session) => ({
    hasPosts: await hasSeenAny(session),
    wasSynthetic: (await readPosition(session, `source:${SYNTHETIC_NETWORK}`)) !== undefined,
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
export async function ingest(
  { files, reader, sources }: InputPlan,
  settings: Settings,
  given: Omit<IntakeContext, 'sieve'>,
): Promise<void> {
  await given.engine.beginInput?.();
  const context = { ...given, sieve: (await given.store.read(hasSeenAny)) ? undefined : new Sieve() };
  if (reader) {
    context.monitor.input = 'replay';
    // Sorting has to wait for the end of the input, which a pipe may never reach.
    const endless = !settings.get(ONCE) && files.some(({ path }) => path === '-') && !fstatSync(0).isFile();
    const order = settings.get(ORDER) ?? (endless ? 'arrival' : 'time');
    await replay({ reader, order, speed: settings.get(SPEED) }, context);
  }
  if (sources.length > 0 && !context.signal.aborted) {
    context.monitor.input = 'live';
    await collect(sources, context);
  }
  if (!context.signal.aborted) await context.store.tuneFor('rest');
}
