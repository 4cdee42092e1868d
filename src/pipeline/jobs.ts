import type { Job } from '../common/job.js';
import { type Dependent, needTopic } from '../common/needs.js';
import { ALERT_JOBS, startAlerts } from '../jobs/alerts/index.js';
import { startCorrections } from '../jobs/corrections/index.js';
import { startEngagementCounts } from '../jobs/engagement/counts.js';
import { startReactionFeed } from '../jobs/engagement/feed.js';
import { MAP_FEED, startMapFeed } from '../jobs/map-feed.js';
import { startNaming } from '../jobs/names.js';
import { PHRASES, startPhrases } from '../jobs/phrases.js';
import { startPurging } from '../jobs/purge/index.js';
import { RETAIN, startRetention } from '../jobs/retention.js';
import { chooseTopicToScore, rescore, type ScoringContext, startScoring } from '../jobs/scoring.js';
import { supervise } from '../jobs/supervise.js';
import { startTableChecks } from '../jobs/table-checks/index.js';
import { declaredColumns } from '../migrations/declared-columns.js';
import { ENGLISH_TOPIC, PHRASE_TOPIC, REACTION_TOPIC, SCORING_TOPIC, SENTIMENT_TOPIC } from '../post/topics.js';
import type { Scorer } from '../sentiment/scorer.js';
import { relationOf, startSinks } from '../sinks/index.js';
import type { Sink } from '../sinks/sink.js';
import type { Source } from '../sources/source.js';
import type { RejectsFile } from '../store/rejects.js';
import type { JobGroup } from './job-group.js';
import type { Role } from './roles.js';
import { ENGINE, KEEP_ROWS, RESCORE, SINK_GROUP } from './settings.js';
import { migrationPlan, type Workspace, type WorkspaceContext } from './workspace.js';

export interface JobContext extends Workspace, WorkspaceContext {
  roles: ReadonlySet<Role>;
  scorer: Scorer | undefined;
  sinks: readonly Sink[];
  rejects: RejectsFile;
}

export interface RunningJobs {
  /** Waits until all that was published has been through every job. */
  finish(options: { inputEnded: boolean }): Promise<void>;
}

const scoringOf = (topic: string): Dependent => ({
  name: 'scoring',
  needs: [needTopic(topic, 'ID', 'CREATEDAT', 'USER_NAME', 'TEXT'), needTopic(SENTIMENT_TOPIC)],
});

/** The jobs that need something of `ksql/`. A migration that takes it away names them. */
export const JOB_NEEDS: readonly Dependent[] = [
  scoringOf(SCORING_TOPIC),
  scoringOf(ENGLISH_TOPIC),
  PHRASES,
  MAP_FEED,
  ...ALERT_JOBS,
];

/** Starts what runs after the SQL, for the roles that this process has. */
export async function startJobs(
  jobGroup: JobGroup,
  context: JobContext,
  sources: readonly Source[] = [],
): Promise<RunningJobs> {
  const { store, engine, monitor, settings, roles, scorer, signal } = context;
  const hasResults = roles.has('page') || roles.has('sinks');

  const run = (dependent: Dependent, start: () => Job): Job => jobGroup.add(supervise(dependent, context, start));

  async function runScoring(scoringContext: ScoringContext): Promise<Job> {
    const topic = await chooseTopicToScore(scoringContext);
    // On a cluster scoring reads Kafka rather than the store, and its subscription checks the columns.
    const dependent = settings.get(ENGINE) === 'embedded' ? scoringOf(topic) : { name: 'scoring', needs: [] };
    return run(dependent, () => startScoring(topic, scoringContext));
  }

  if (settings.get(RESCORE)) await rescore(engine);
  const fillOptions = {
    keepRows: settings.get(KEEP_ROWS),
    sinkGroup: roles.has('sinks') ? settings.get(SINK_GROUP) : undefined,
    sinks: context.sinks.map((sink) => ({ name: sink.name, from: relationOf(sink, settings) })),
  };
  const filling = jobGroup.addEssential(hasResults ? engine.fillStore(fillOptions) : undefined);
  const scoring = roles.has('jobs') && scorer ? await runScoring({ engine, scorer, monitor, signal }) : undefined;
  // On a cluster the job reads Kafka, so only the files tell whether a user's own ksql/ has its stream.
  const isEmbedded = settings.get(ENGINE) === 'embedded';
  const phrases =
    roles.has('jobs') && (isEmbedded || declaredColumns(migrationPlan(settings), PHRASE_TOPIC).length > 0)
      ? run(isEmbedded ? PHRASES : { ...PHRASES, needs: [] }, () => startPhrases(engine))
      : undefined;
  const keepsUp = !scorer?.remote && !scorer?.slow;
  // Where the engine fills the store from elsewhere, counts are made before the store has a row to erase.
  // Deletions do not wait for a job that has failed.
  const beforeErasing = async (): Promise<void> => {
    if (!filling) await Promise.allSettled([phrases?.drain(), keepsUp && scoring?.drain()]);
  };
  const corrections = hasResults
    ? run({ name: 'deletions', needs: [] }, () => startCorrections({ store, monitor, engine, beforeErasing }))
    : undefined;
  // A user's own ksql/ may lack the stream. A process that only feeds a cluster has no relations to tell by.
  const feedsReactions = sources.length > 0 && declaredColumns(migrationPlan(settings), REACTION_TOPIC).length > 0;
  const feedNeeds = settings.get(ENGINE) === 'embedded' ? [needTopic(REACTION_TOPIC)] : [];
  const reactionFeed = feedsReactions
    ? run({ name: 'reaction feed', needs: feedNeeds }, () => startReactionFeed({ store, engine }))
    : undefined;
  const counts = hasResults
    ? run({ name: 'engagement', needs: [] }, () =>
        startEngagementCounts({ store, engine, isCopy: filling !== undefined }),
      )
    : undefined;
  for (const { authors: directory } of sources)
    if (directory) run({ name: 'names', needs: [] }, () => startNaming({ store, monitor, engine, directory }));
  const mapFeed = roles.has('page') ? run(MAP_FEED, () => startMapFeed({ store, engine })) : undefined;
  const alerts = jobGroup.add(roles.has('page') ? await startAlerts({ store, monitor, settings }) : undefined);
  const checks =
    filling && roles.has('page')
      ? run({ name: 'table checks', needs: [] }, () =>
          startTableChecks({ store, monitor, settle: filling.settleTables }),
        )
      : undefined;

  const sinks = jobGroup.add(
    roles.has('sinks') ? await startSinks(context.sinks, { ...context, filling: filling !== undefined }) : undefined,
  );
  const beforeRemoving = async (): Promise<void> => {
    // The jobs read tables, which must have had every row that is about to go. While one is down, nothing goes.
    await engine.amend(async () => undefined);
    for (const job of [phrases, corrections, counts, mapFeed, alerts]) if (!signal.aborted) await job?.drain();
  };
  const retainMs = settings.get(RETAIN);
  const retention =
    retainMs === undefined
      ? undefined
      : run({ name: 'retention', needs: [] }, () => startRetention({ store, monitor, retainMs, beforeRemoving }));
  const purging = jobGroup.add(startPurging(context));

  const drain = async (job: Job | undefined): Promise<void> => (signal.aborted ? undefined : jobGroup.drain(job));
  const settle = async (): Promise<void> => {
    if (!signal.aborted) await engine.settle();
    await drain(filling);
  };

  return {
    async finish({ inputEnded }) {
      await drain(reactionFeed);
      await settle();
      await drain(scoring);
      await drain(phrases);
      await settle();
      await drain(corrections);
      await drain(counts);
      if (inputEnded && !signal.aborted) await engine.endInput();
      await drain(mapFeed);
      await settle();
      for (const job of [alerts, checks, sinks, retention, purging]) await drain(job);
    },
  };
}
