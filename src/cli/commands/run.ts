import { join } from 'node:path';
import { formatCount } from '../../common/format.js';
import type { Log } from '../../common/monitor.js';
import type { RunSummary } from '../../common/run-summary.js';
import { describeUnscored } from '../../jobs/score-counts.js';
import { RUN_SETTINGS, runMainJob } from '../../pipeline/run.js';
import { ENGINE, JSON_OUTPUT } from '../../pipeline/settings.js';
import type { Command, CommandContext } from '../command.js';
import type { HelpGroups } from '../help-groups.js';

const HELP_GROUPS: HelpGroups = {
  Common: 'source track lang since once port data retain model sink alert-webhook config',
  Files: 'input column network date-order time-zone encoding order speed include-private',
  'Live sources': 'source-wait silence catch-up filter-level bluesky-* x-* seed rate',
  'Stories and alerts': 'alert-*',
  'The page': 'host allow-host',
  Sinks: 'sink-* forget-sinks parquet-* bigquery-* google-project pubsub-* elasticsearch-* cassandra-*',
  Sentiment: 'model-* rescore vectors google-*',
  'The SQL and the store': 'ksql define memory batch-size purge-every json',
  'Kafka and ksqlDB': 'engine role ksqldb-* cluster-wait partitioning keep-rows kafka-*',
};

export const command: Command = {
  arguments: '[file|folder|-...]',
  settings: [JSON_OUTPUT, ...RUN_SETTINGS],
  helpGroups: HELP_GROUPS,
  async run(context) {
    const { args, settings, monitor, signal, print } = context;
    const { log } = monitor;
    let advised = false;
    const onInputEnd = (summary: RunSummary): void => {
      log.info(describe(summary));
      advise(summary, log);
      warnIfNoneScored(summary, context);
      advised = true;
      log.info('The input has ended. The page stays up until you press Ctrl-C.');
    };
    const summary = await runMainJob({ paths: args, settings, monitor, signal, onInputEnd });
    if (!advised) advise(summary, log);
    if (!advised && !signal.aborted) warnIfNoneScored(summary, context);
    print(settings.get(JSON_OUTPUT) ? JSON.stringify(summary) : describe(summary));
    return 0;
  },
};

function describe(summary: RunSummary): string {
  const parts = (['stored', 'duplicates', 'filtered', 'deleted', 'rejected'] as const).map(
    (name) => `${formatCount(summary[name])} ${name}`,
  );
  return `Read ${formatCount(summary.read)} posts: ${parts.join(', ')}.`;
}

function advise({ read, filtered, rejected, scores, late, data }: RunSummary, log: Log): void {
  const unscored = describeUnscored(scores);
  if (unscored) log.info(unscored);
  if (read > 0 && filtered === read)
    log.warn('No post passed --track, --lang and --filter-level. Private posts also need --include-private.');
  if (rejected > 0) log.warn(`What was rejected is in ${join(data, 'rejects.jsonl')}, with the causes.`);
  const tables = Object.entries(late).flatMap(([table, rows]) => (rows ? [`${formatCount(rows)} in ${table}`] : []));
  if (tables.length > 0)
    log.info(`Rows that came after their window had closed (their posts are stored): ${tables.join(', ')}.`);
}

/** Where other processes may do the scoring, this one cannot tell. */
function warnIfNoneScored({ stored, scores }: RunSummary, { settings, monitor }: CommandContext): void {
  if (stored === 0 || scores.scored > 0 || settings.get(ENGINE) !== 'embedded') return;
  monitor.log.warn(
    'No post was scored. Reposts never are. If "warble inspect" shows the wrong text or language, give --column text=NAME or --column lang=none. For a language with no model, give --model-for.',
  );
}
