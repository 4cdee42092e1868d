import type { Command } from './command.js';

type Entry = readonly [summary: string, load: () => Promise<{ command: Command }>];

/** Every command. Each is loaded only when it is used. */
export const COMMANDS: Readonly<Record<string, Entry>> = {
  run: ['Read posts, run the SQL, score sentiment and serve the page', () => import('./commands/run.js')],
  inspect: ['Show how a file would be read, and store nothing', () => import('./commands/inspect.js')],
  report: ['Write a report of a period, as one HTML file', () => import('./commands/report.js')],
  query: ['Run read-only DuckDB SQL, or a ksqlDB push query', () => import('./commands/query.js')],
  export: ['Write a stream, table or query to CSV, JSON lines, XLSX or Parquet', () => import('./commands/export.js')],
  purge: ["Remove erased posts' bytes from the data folder's files", () => import('./commands/purge.js')],
  load: ['Make a table hold the rows of a CSV or XLSX file, such as a watchlist', () => import('./commands/load.js')],
  migrate: [
    'Create, apply, list or check the SQL files (new, upgrade, apply, info, validate)',
    () => import('./commands/migrate.js'),
  ],
  test: ["Run SQL cases in ksqlDB's JSON test format", () => import('./commands/test.js')],
  train: ['Train a sentiment model on labelled files', () => import('./commands/train.js')],
  evaluate: ['Measure sentiment models on a labelled file', () => import('./commands/evaluate.js')],
  score: ['Score a text or a file', () => import('./commands/score.js')],
  upload: ['Send labelled files to the topic labelledtweets, to train on', () => import('./commands/upload.js')],
  vectorize: ['Print the word-vector features of a file, to train XGBoost on', () => import('./commands/vectorize.js')],
  connectors: ['Manage Kafka Connect connectors (apply, status, delete)', () => import('./commands/connectors.js')],
  doctor: ['Find what is wrong with this set-up', () => import('./commands/doctor.js')],
  init: ['Write a project folder with the config, SQL and compose file to edit', () => import('./commands/init.js')],
};

export async function loadCommand(name: string): Promise<Command> {
  const [, load] = COMMANDS[name] as Entry;
  return (await load()).command;
}
