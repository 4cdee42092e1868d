import { setMaxListeners } from 'node:events';
import { WarbleError } from '../../common/errors.js';
import type { Monitor, ReportStatus } from '../../common/monitor.js';
import { MINUTE, SECOND } from '../../common/time.js';
import { KafkaClient } from '../../kafka/client.js';
import { whenAvailable } from '../../kafka/errors.js';
import type { EngineContext } from '../engine.js';
import { readCatalog, type ServerSchema } from './catalog.js';
import { KsqlRest, RefusedError, type ServerInfo } from './rest.js';
import { CLUSTER_WAIT, PARTITIONING, type Partitioning } from './settings.js';

/** How soon a migration that someone else applied is noticed. */
export const CATALOG_LIFE_MS = 10 * SECOND;
/** A topic that a migration deleted is asked for until that is noticed, and is no cause for a warning. */
const MISSING_TOPIC_MS = 3 * CATALOG_LIFE_MS;

/** Retries calls to one server: for a limited time until it has answered once, and from then on without limit. */
class Server {
  private answered = false;
  private report: ReportStatus | undefined;

  constructor(
    private readonly name: string,
    private readonly monitor: Monitor,
    private readonly firstWaitMs: number,
  ) {}

  async retry<T>(attempt: () => Promise<T>, signal: AbortSignal): Promise<T> {
    this.report ??= this.monitor.track('engine', this.name);
    if (this.answered) return whenAvailable({ signal, report: this.report, missingTopicMs: MISSING_TOPIC_MS }, attempt);
    const deadline = Date.now() + this.firstWaitMs;
    const giveUp = new AbortController();
    const result = await whenAvailable({ signal: AbortSignal.any([signal, giveUp.signal]), report: this.report }, () =>
      attempt().finally(() => !this.answered && Date.now() >= deadline && giveUp.abort()),
    );
    this.answered = true;
    this.report({ state: 'running' });
    return result;
  }
}

/** The two servers, which the parts of the engine share. */
export class Cluster {
  readonly kafka: KafkaClient;
  readonly rest: KsqlRest;
  readonly monitor: Monitor;
  readonly signal: AbortSignal;
  readonly partitioning: Partitioning;
  private readonly kafkaServer: Server;
  private readonly ksqldbServer: Server;
  private knownInfo: ServerInfo | undefined;
  private known: { catalog: ServerSchema; at: number } | undefined;
  private askedAt = 0;

  constructor({ settings, monitor, signal }: Omit<EngineContext, 'store'>) {
    // Each request to ksqlDB listens to it, and every query that is waited for may make one at once.
    setMaxListeners(0, signal);
    this.kafka = KafkaClient.from(settings);
    this.rest = KsqlRest.from(settings, signal);
    this.monitor = monitor;
    this.signal = signal;
    this.partitioning = settings.get(PARTITIONING);
    this.kafkaServer = new Server('Kafka', monitor, settings.get(CLUSTER_WAIT));
    this.ksqldbServer = new Server('ksqlDB', monitor, settings.get(CLUSTER_WAIT));
  }

  withKafka<T>(attempt: (kafka: KafkaClient) => Promise<T>, signal = this.signal): Promise<T> {
    return this.kafkaServer.retry(() => attempt(this.kafka), signal);
  }

  withKsqldb<T>(attempt: (rest: KsqlRest) => Promise<T>, signal = this.signal): Promise<T> {
    return this.ksqldbServer.retry(() => attempt(this.rest), signal);
  }

  async info(signal = this.signal): Promise<ServerInfo> {
    this.knownInfo ??= await this.withKsqldb((rest) => rest.info(), signal);
    return this.knownInfo;
  }

  /** The catalog as it was at most `maxAgeMs` ago. */
  async catalog(maxAgeMs: number, signal = this.signal): Promise<ServerSchema> {
    if (this.known && Date.now() - this.known.at < maxAgeMs) return this.known.catalog;
    const { ksqlServiceId } = await this.info(signal);
    const catalog = await this.withKsqldb(async (rest) => {
      try {
        return await readCatalog(rest, ksqlServiceId);
      } catch (error) {
        // One may be dropped between the listing and its description.
        const raced = error instanceof RefusedError && /Could not find/.test(error.reason);
        throw raced ? rest.unavailable('its streams are changing') : error;
      }
    }, signal);
    this.known = { catalog, at: Date.now() };
    return catalog;
  }

  /** Makes the next call to `catalog` ask the server. */
  forgetCatalog(): void {
    this.known = undefined;
  }

  /** For a writer, which must go on while ksqlDB is down. An old catalog is read again for the next call. */
  lastCatalogWith(topic: string, signal = this.signal): Promise<ServerSchema> {
    const { known, knownInfo } = this;
    if (known && knownInfo && Date.now() - Math.max(known.at, this.askedAt) > MINUTE) {
      this.askedAt = Date.now();
      readCatalog(this.rest, knownInfo.ksqlServiceId).then(
        (catalog) => {
          if (this.known === known) this.known = { catalog, at: Date.now() };
        },
        () => undefined,
      );
    }
    return this.catalogWith(topic, Number.POSITIVE_INFINITY, signal);
  }

  /** The catalog, which must have a stream on `topic`. */
  async catalogWith(topic: string, maxAgeMs: number, signal = this.signal): Promise<ServerSchema> {
    for (const age of [maxAgeMs, 0]) {
      const catalog = await this.catalog(age, signal);
      if (catalog.sources.some((source) => source.topic === topic)) return catalog;
    }
    throw new WarbleError(
      `ksqlDB at ${this.rest.url} has no stream on the topic ${topic}.`,
      'Apply the migration that makes it, with "warble migrate apply --engine ksqldb".',
    );
  }
}
