import type { Command } from './command.js';

/** Every command with its summary. Each is `commands/NAME.ts`, and is loaded only when it is used. */
export const COMMANDS: Readonly<Record<string, string>> = {
  run: 'Read posts, run the SQL, score sentiment and serve the page',
  query: 'Run read-only DuckDB SQL on the streams and tables',
  export: 'Write a stream, table or query to CSV, JSON lines, XLSX or Parquet',
  migrate: 'Create, apply, list or check the SQL files (new, apply, info, validate)',
  test: "Run SQL cases in ksqlDB's JSON test format",
  train: 'Train a sentiment model on labelled files',
  evaluate: 'Measure sentiment models on a labelled file',
  score: 'Score a text or a file',
  upload: 'Send labelled files to the topic labelledtweets, to train on',
  vectorize: 'Print the word-vector features of a file, to train XGBoost on',
  connectors: 'Manage Kafka Connect connectors (apply, status, delete)',
  doctor: 'Find what is wrong with this set-up',
  init: 'Write a project folder with the config, SQL and compose file to edit',
};

export async function loadCommand(name: string): Promise<Command> {
  const module: { command: Command } = await import(`./commands/${name}.js`);
  return module.command;
}
