import type { ConnectRest, WorkStatus } from './rest.js';

export interface ConnectorReport {
  name: string;
  /** `silent` is running without having delivered a record, and `absent` is unknown to Kafka Connect. */
  state: 'running' | 'silent' | 'starting' | 'paused' | 'failed' | 'absent';
  /** For people: what it is doing, and what to do about it. */
  detail: string;
}

const TWITTER_SOURCE = /TwitterSourceConnector$/;

export const isHealthy = ({ state }: ConnectorReport): boolean => state === 'running' || state === 'paused';

export async function reportOn(rest: ConnectRest, name: string): Promise<ConnectorReport> {
  const report = (state: ConnectorReport['state'], detail: string): ConnectorReport => ({ name, state, detail });
  const config = await rest.config(name);
  if (!config) return report('absent', 'Kafka Connect does not have it. Run "warble connectors apply".');
  const status = await rest.status(name);
  if (!status) return report('starting', "No worker has taken it yet. Ask again, or read the workers' logs.");

  // A connector stays RUNNING when every one of its tasks has failed.
  const parts = [
    { ...status.connector, label: 'The connector' },
    ...status.tasks.map((task) => ({ ...task, label: `Task ${task.id}` })),
  ];
  const failures = parts
    .filter(({ state }) => state === 'FAILED')
    .map((part) => `${part.label} failed: ${causeOf(part)}.`);
  if (failures.length > 0) {
    return report('failed', `${failures.join(' ')} Mend the cause; "warble connectors apply" then restarts it.`);
  }
  if (['PAUSED', 'STOPPED'].includes(status.connector.state))
    return report('paused', 'Someone has paused or stopped it.');
  if (status.tasks.length === 0 || parts.some(({ state }) => state !== 'RUNNING')) {
    return report('starting', "Its tasks are not all running. Ask again, or read the workers' logs.");
  }

  const tasks = `${status.tasks.length} ${status.tasks.length === 1 ? 'task' : 'tasks'}`;
  const topics = await rest.usedTopics(name);
  if (!topics) return report('running', `${tasks}. Topic tracking is off, so whether it delivers is unknown.`);
  if (topics.length > 0) {
    return report(
      'running',
      `${tasks}; has ${status.type === 'sink' ? 'read from' : 'delivered to'} ${topics.join(', ')}.`,
    );
  }
  const remedy = TWITTER_SOURCE.test(config['connector.class'] ?? '')
    ? 'The API that this connector calls closed in 2023: use "warble run --source x" or "--source bluesky".'
    : "Check its input, its credentials and the workers' logs.";
  return report('silent', `It runs, but has delivered nothing. ${remedy}`);
}

/** The deepest cause in a Java stack trace. */
function causeOf({ trace = '' }: WorkStatus): string {
  const lines = trace.split(/\r?\n/);
  const cause = lines.findLast((line) => line.startsWith('Caused by: ')) ?? lines[0];
  return cause?.replace(/^Caused by: |\.$/g, '') || 'no cause was given';
}
