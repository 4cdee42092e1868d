import { once } from 'node:events';
import { allOrFirstError } from '../common/promises.js';
import { ONCE } from '../common/run-settings.js';
import type { RunSummary } from '../common/run-summary.js';
import type { Setting } from '../common/setting.js';
import { ALERT_SETTINGS } from '../jobs/alerts/index.js';
import { watchDisk } from '../jobs/disk-usage.js';
import { PURGE_EVERY, purge } from '../jobs/purge/index.js';
import { RETAIN } from '../jobs/retention.js';
import { applyMigrations } from '../migrations/apply.js';
import type { Migration } from '../migrations/migration.js';
import { watchMigrations } from '../migrations/watch.js';
import { serveQueries } from '../query/channel.js';
import { MODEL, openScorer, SCORER_SETTINGS } from '../sentiment/index.js';
import type { ReportRequest } from '../server/report/index.js';
import { SERVER_SETTINGS } from '../server/settings.js';
import { createSink, SINK, SINK_SETTINGS } from '../sinks/index.js';
import type { Sink } from '../sinks/sink.js';
import { FILE_SETTINGS } from '../sources/files/index.js';
import { SOURCE_SETTINGS } from '../sources/registry.js';
import type { Source } from '../sources/source.js';
import { RejectsFile } from '../store/rejects.js';
import { chooseDataFolder } from './data-location.js';
import { fitToFolder, type InputPlan, ingest, planInput, readColumns } from './input.js';
import { JobGroup } from './job-group.js';
import { type JobContext, startJobs } from './jobs.js';
import { countLateRows } from './late-rows.js';
import { warnOfLosses } from './losses.js';
import { chooseRoles } from './roles.js';
import {
  BATCH_SIZE,
  ENGINE,
  FILTER_LEVEL,
  INCLUDE_PRIVATE,
  INPUT,
  KEEP_ROWS,
  LANG,
  ORDER,
  RESCORE,
  ROLE,
  SINK_GROUP,
  SOURCE,
  SOURCE_WAIT,
  SPEED,
  TRACK,
} from './settings.js';
import { migrationPlan, openDataFolder, WORKSPACE_SETTINGS, type WorkspaceContext, withEngine } from './workspace.js';

export const RUN_SETTINGS: readonly Setting<unknown>[] = [
  ...[ONCE, INPUT, SOURCE, SOURCE_WAIT, TRACK, LANG, FILTER_LEVEL, INCLUDE_PRIVATE],
  ...[ORDER, SPEED, BATCH_SIZE, ROLE, KEEP_ROWS, SINK_GROUP, RESCORE],
  ...SERVER_SETTINGS,
  ...SCORER_SETTINGS,
  ...FILE_SETTINGS,
  ...SOURCE_SETTINGS,
  ...ALERT_SETTINGS,
  ...SINK_SETTINGS,
  RETAIN,
  PURGE_EVERY,
  ...WORKSPACE_SETTINGS,
];

export interface RunContext extends WorkspaceContext {
  /** Files, folders or `-`. They replace the `input` setting. */
  paths?: readonly string[];
  sources?: readonly Source[];
  sinks?: readonly Sink[];
  onPage?(url: string): void;
  /** The input has ended and its results are all in, and the page stays up. */
  onInputEnd?(summary: RunSummary): void;
}

/** The main job. Resolves when it is stopped, or with `once` when the input ends. */
export async function runMainJob(context: RunContext): Promise<RunSummary> {
  const { settings, monitor, sources = [] } = context;
  const roles = chooseRoles(settings);
  const paths = context.paths?.length ? [...context.paths] : settings.get(INPUT);
  const input = roles.has('ingest') ? await planInput(paths, sources, settings) : undefined;
  const sinks = [...(context.sinks ?? [])];
  for (const spec of roles.has('sinks') ? settings.get(SINK) : [])
    sinks.push(await createSink(spec, { settings, log: monitor.log }));
  const plan = migrationPlan(settings);
  const folder = chooseDataFolder(settings, paths, [...settings.get(SOURCE), ...sources.map(({ name }) => name)]);

  const jobGroup = new JobGroup(monitor.log);
  const signal = AbortSignal.any([context.signal, jobGroup.failure]);
  const store = await openDataFolder(folder, context);
  monitor.log.info(`Data: ${folder}`);

  return withEngine(store, { settings, monitor, signal }, async ({ engine }) => {
    const listeners: { close(): Promise<void> }[] = [];
    let lateBefore = {};
    const summarise = async (): Promise<RunSummary> => ({
      ...monitor.counts,
      scores: structuredClone(monitor.scores),
      late: await countLateRows(store, lateBefore),
      data: folder,
    });
    try {
      const fitted = input && (await fitToFolder(input, store, monitor.log));
      const scores = roles.has('jobs') || roles.has('page');
      const afterApplying = (applied: readonly Migration[]): Promise<void> => warnOfLosses(plan, applied, monitor.log);
      const [scorer] = await allOrFirstError([
        scores ? openScorer(settings.get(MODEL), { settings, monitor, store }) : undefined,
        applyMigrations(engine.migrations, plan, monitor.log).then(afterApplying),
      ]);
      lateBefore = await countLateRows(store);
      const rejects = new RejectsFile(folder, monitor);
      const report = async (request: ReportRequest, hungUp: AbortSignal): Promise<string> =>
        (await import('../server/report/index.js')).makeStoreReport(store, monitor, request, hungUp);
      listeners.push(
        await serveQueries(store, { report, purge: (hungUp) => purge({ store, rejects, signal: hungUp }) }),
      );
      if (!settings.get(ONCE)) {
        jobGroup.add(watchDisk(folder, monitor));
        const { startServer } = await import('../server/server.js');
        const healthOnly = !roles.has('page');
        const server = await startServer({
          store,
          monitor,
          settings,
          scorer,
          engineName: settings.get(ENGINE),
          healthOnly,
        });
        listeners.push(server);
        monitor.log.info(`${healthOnly ? 'Health' : 'Page'}: ${server.url}`);
        context.onPage?.(server.url);
        // A cluster is shared, so its SQL changes only when someone says so.
        const beforeApplying = (): void => {
          if (fitted) fitted.columns = readColumns(settings);
        };
        if (settings.get(ENGINE) === 'embedded')
          jobGroup.add(watchMigrations(engine.migrations, plan, monitor, { beforeApplying, afterApplying }));
      }
      const ended = await work(jobGroup, fitted, {
        store,
        engine,
        settings,
        monitor,
        signal,
        roles,
        scorer,
        sinks,
        rejects,
      });
      if (!settings.get(ONCE) && !signal.aborted) {
        const stopped = once(signal, 'abort');
        if (ended) context.onInputEnd?.(await summarise());
        await stopped;
      }
    } catch (error) {
      // Whatever was waiting when the run was stopped gives up with an error, which is no failure.
      if (!signal.aborted) throw error;
    } finally {
      await jobGroup.stop();
      for (const listener of listeners.reverse()) await listener.close();
    }
    jobGroup.failure.throwIfAborted();
    if (settings.get(ONCE) && !signal.aborted) jobGroup.throwIfUnfinished();
    return summarise();
  });
}

/** Resolves to whether this process read input, and reached its end. */
async function work(jobGroup: JobGroup, input: InputPlan | undefined, context: JobContext): Promise<boolean> {
  const { settings, monitor, signal } = context;
  const jobs = await startJobs(jobGroup, context, input?.sources);
  if (input) await ingest(input, context);
  const inputEnded = input !== undefined && !signal.aborted;
  if (inputEnded || settings.get(ONCE)) await untilAborted(jobs.finish({ inputEnded }), signal);
  if (inputEnded) monitor.input = 'ended';
  return inputEnded;
}

async function untilAborted(work: Promise<void>, signal: AbortSignal): Promise<void> {
  await Promise.race([work, signal.aborted || once(signal, 'abort')]);
}
