import { messageOf, WarbleError } from '../common/errors.js';
import type { Setting } from '../common/setting.js';
import { SECOND } from '../common/time.js';
import { CONNECT_URL, CONNECT_USERNAME } from '../connectors/settings.js';
import { WORKSPACE_SETTINGS, type WorkspaceContext } from '../pipeline/workspace.js';
import { SCORER_SETTINGS } from '../sentiment/index.js';
import { HOST, PORT } from '../server/settings.js';
import type { Check, CheckContext, Finding } from './check.js';
import { checkConnect, checkKafka, checkKsqldb } from './cluster-checks.js';
import { checkDataFolderUse, checkModel, checkNodeVersion, checkPort } from './machine-checks.js';
import { checkMigrations } from './migrations-check.js';

export const DOCTOR_SETTINGS: Setting<unknown>[] = [
  PORT,
  HOST,
  ...SCORER_SETTINGS,
  ...WORKSPACE_SETTINGS,
  CONNECT_URL,
  CONNECT_USERNAME,
];

/** In the order in which they run. */
export const CHECKS: Readonly<Record<string, Check>> = {
  Node: () => checkNodeVersion(process.versions.node),
  'Data folder': checkDataFolderUse,
  Port: checkPort,
  Model: checkModel,
  Kafka: checkKafka,
  ksqlDB: checkKsqldb,
  Connect: checkConnect,
  Migrations: checkMigrations,
};

const PATIENCE_MS = 30 * SECOND;

/** Runs every check, whatever the ones before it found. */
export async function* examine(context: WorkspaceContext): AsyncGenerator<{ check: string } & Finding> {
  const failed = new Set<string>();
  for (const [name, check] of Object.entries(CHECKS)) {
    if (context.signal.aborted) throw new WarbleError('Not every check was made.', 'Run "warble doctor" again.');
    const finding = await withinPatience(check, { ...context, hasFailed: (other) => failed.has(other) }).catch(
      toFinding,
    );
    if (finding.status === 'failed') failed.add(name);
    yield { check: name, ...finding };
  }
}

/** A server that takes the connection and says nothing must not hold up the other checks. */
async function withinPatience(check: Check, context: CheckContext): Promise<Finding> {
  const giveUp = new AbortController();
  const timer = setTimeout(() => giveUp.abort(), PATIENCE_MS);
  const signal = AbortSignal.any([context.signal, giveUp.signal]);
  const unanswered = new Promise<never>((_, reject) => {
    const error = new WarbleError('No answer came in time.', 'Check the address, and that no firewall is in the way.');
    signal.addEventListener('abort', () => reject(error));
  });
  try {
    return await Promise.race([unanswered, check({ ...context, signal })]);
  } finally {
    clearTimeout(timer);
  }
}

function toFinding(error: unknown): Finding {
  if (error instanceof WarbleError) return { status: 'failed', detail: error.problem, remedy: error.remedy };
  return { status: 'failed', detail: messageOf(error), remedy: 'Install Warble again, and report this if it stays.' };
}
