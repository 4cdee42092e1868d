import { isDeepStrictEqual } from 'node:util';
import { UsageError, WarbleError } from '../common/errors.js';
import type { Monitor } from '../common/monitor.js';
import type { Settings } from '../common/settings.js';
import { sleep } from '../common/time.js';
import { whenAvailable } from '../kafka/errors.js';
import { type ConnectorFile, connectorsFolder, isUsableName, readConnectors } from './files.js';
import { type ConnectorReport, reportOn } from './report.js';
import { ConnectRest } from './rest.js';
import { RECHECK, WAIT } from './settings.js';

export type Change = 'created' | 'updated' | 'restarted' | 'unchanged';

const POLL_MS = 500;

/** Brings Kafka Connect in line with the connector files. Each method takes names, or none for every file. */
export class ConnectorManager {
  private readonly rest: ConnectRest;
  private readonly patiently: <T>(attempt: () => Promise<T>) => Promise<T>;

  constructor(private readonly context: { settings: Settings; monitor: Monitor; signal: AbortSignal }) {
    const { settings, monitor, signal } = context;
    this.rest = ConnectRest.from(settings, signal);
    const report = monitor.track('engine', 'connect');
    this.patiently = async (attempt) => {
      const timeUp = new AbortController();
      const timer = setTimeout(() => timeUp.abort(), settings.get(WAIT));
      try {
        return await whenAvailable({ signal: AbortSignal.any([signal, timeUp.signal]), report }, attempt);
      } finally {
        clearTimeout(timer);
      }
    };
  }

  /** Creates or updates each connector, or restarts what has failed in it. One that is well is left alone. */
  async apply(names: readonly string[]): Promise<(ConnectorReport & { change: Change | 'refused' })[]> {
    const changes = new Map<string, Change | WarbleError>();
    for (const file of this.chooseFiles(names)) changes.set(file.name, await this.patiently(() => this.applyOne(file)));
    // For a moment after a change, the status is still that of the tasks before it.
    const deadline = Date.now() + this.context.settings.get(WAIT);
    const reports = [];
    for (const [name, change] of changes) {
      reports.push(
        typeof change === 'string'
          ? { ...(await this.watch(name, ['starting', 'silent', 'failed', 'absent'], deadline)), change }
          : ({ name, state: 'failed', detail: change.message, change: 'refused' } as const),
      );
    }
    return reports;
  }

  async status(names: readonly string[]): Promise<ConnectorReport[]> {
    const chosen = this.chooseNames(names);
    if (this.context.settings.get(RECHECK))
      for (const name of chosen) await this.patiently(() => this.rest.forgetTopics(name));
    const deadline = Date.now() + this.context.settings.get(WAIT);
    const reports: ConnectorReport[] = [];
    for (const name of chosen) reports.push(await this.watch(name, ['starting', 'silent'], deadline));
    return reports;
  }

  async delete(names: readonly string[]): Promise<{ name: string; change: 'deleted' | 'unchanged' }[]> {
    const results = [];
    for (const name of this.chooseNames(names)) {
      const existed = await this.patiently(() => this.rest.delete(name));
      results.push({ name, change: existed ? 'deleted' : 'unchanged' } as const);
    }
    return results;
  }

  /** A refusal is returned, so that one bad file does not hold up the others. */
  private async applyOne({ name, path, config }: ConnectorFile): Promise<Change | WarbleError> {
    const present = await this.rest.config(name);
    if (isDeepStrictEqual(present, config)) {
      if ((await reportOn(this.rest, name)).state !== 'failed') return 'unchanged';
      await this.rest.restartFailed(name);
      await this.rest.forgetTopics(name);
      return 'restarted';
    }
    const refusal = await this.rest.put(name, config);
    if (refusal !== undefined) return explainRefusal(path, config['connector.class'], refusal);
    if (!present) return 'created';
    await this.rest.forgetTopics(name);
    return 'updated';
  }

  private async watch(name: string, passing: ConnectorReport['state'][], deadline: number): Promise<ConnectorReport> {
    for (;;) {
      const report = await this.patiently(() => reportOn(this.rest, name));
      if (!passing.includes(report.state) || Date.now() >= deadline) return report;
      await sleep(POLL_MS, this.context.signal);
      if (this.context.signal.aborted) return report;
    }
  }

  /** A connector can be named after its file has gone. */
  private chooseNames(names: readonly string[]): readonly string[] {
    if (!names.every(isUsableName))
      throw new UsageError('A connector needs a name.', 'Give one, or none for every file.');
    return names.length > 0 ? names : this.chooseFiles([]).map(({ name }) => name);
  }

  private chooseFiles(names: readonly string[]): ConnectorFile[] {
    const folder = connectorsFolder(this.context.settings);
    const files = readConnectors(folder);
    if (files.length === 0) throw new WarbleError(`${folder} has no connector in it.`, 'Add a JSON file for each one.');
    const unknown = names.find((name) => !files.some((file) => file.name === name));
    if (unknown !== undefined) {
      throw new UsageError(
        `${folder} has no connector called "${unknown}".`,
        `Choose from ${files.map(({ name }) => name).join(', ')}.`,
      );
    }
    return files.filter(({ name }) => names.length === 0 || names.includes(name));
  }
}

function explainRefusal(path: string, connectorClass: string | undefined, message: string): WarbleError {
  if (message.includes('Failed to find any class')) {
    return new WarbleError(
      `Kafka Connect does not have the plugin ${connectorClass}.`,
      "Put its jars on the workers' plugin path (connectors/plugins under Compose) and restart them.",
    );
  }
  const reasons = message
    .replace(/\s*You can also find the above list[\s\S]*/, '')
    .replace(/\s+/g, ' ')
    .replace(/\.$/, '');
  return new WarbleError(`Kafka Connect refused ${path}: ${reasons}.`, 'Mend the file and apply it again.');
}
