import { MINUTE, SECOND } from '../../common/time.js';
import type { OutgoingRecord } from '../../kafka/driver.js';
import type { Barrier } from './barrier.js';
import type { ServerSchema } from './catalog.js';
import type { Cluster } from './cluster.js';
import { needingOrder, pacingOf, Slice } from './ordering.js';
import { partitioningOf } from './settings.js';

export interface OutputRecord extends OutgoingRecord {
  key: string;
  value: Buffer;
  time: number;
}

/** What makes two records the same. */
export type Identify = (record: { key: string | Buffer | null; value: Buffer | null; time: number }) => string;

/** How far back each partition is searched. It is well over what is ever in doubt: one batch of each writer. */
const TAIL_RECORDS = 20_000;

/** A record this new is not being replayed. It never waits for ksqlDB, so Kafka holds a live source through an outage. */
const LIVE_MS = 10 * SECOND;

export interface WriterOptions {
  topic: string;
  identify: Identify;
}

/**
 * Writes records in order, each once, and at a pace at which ksqlDB drops none of them as late.
 *
 * Kafka may have records that it never acknowledged, or that a killed process sent, so when in doubt this reads the
 * end of the topic and leaves out what is there. A transaction would not do: ksqlDB counts aborted records too,
 * unless each query is told otherwise.
 */
export class TopicWriter {
  private readonly slice = new Slice();
  private replaying = false;
  private inDoubt = false;
  private hasExplainedOrder = false;
  private present = new Set<string>();

  constructor(
    private readonly cluster: Cluster,
    private readonly barrier: Barrier,
    private readonly options: WriterOptions,
  ) {}

  /** Says that someone else may have written the records that come next. */
  doubt(): void {
    this.inDoubt = true;
  }

  /** `stillWanted` is asked last thing before each request. From its first no, nothing more is sent. */
  async write(records: readonly OutputRecord[], signal: AbortSignal, stillWanted = (): boolean => true): Promise<void> {
    const { cluster, slice } = this;
    const { topic } = this.options;
    const catalog = await cluster.lastCatalogWith(topic, signal);
    const spread = this.spreads(catalog);
    let pacing = pacingOf(catalog, topic, spread);
    let unsent: OutputRecord[] = [];
    for (const record of records) {
      if (!slice.fits(record.time)) {
        const live = record.time > Date.now() - LIVE_MS;
        if (pacing.windows.length > 0 && (this.replaying || !live)) {
          await this.send(unsent, signal, stillWanted);
          unsent = [];
          pacing = pacingOf(await cluster.catalogWith(topic, MINUTE, signal), topic, spread);
          await this.barrier.taken(pacing.queries, signal);
        }
        this.replaying = !live;
      }
      slice.add(record.time, pacing.windows);
      unsent.push(spread ? record : { ...record, partition: 0 });
    }
    await this.send(unsent, signal, stillWanted);
  }

  /** Whether each record goes to its key's partition, and not all to the first. */
  private spreads(catalog: ServerSchema): boolean {
    const { topic } = this.options;
    const partitioning = partitioningOf(topic, this.cluster.partitioning);
    if (partitioning === 'ordered') return false;
    const names = needingOrder(catalog, topic).map(({ name }) => name.toLowerCase());
    if (names.length === 0) return true;
    if (!this.hasExplainedOrder && catalog.sources.some((source) => source.topic === topic && source.partitions > 1)) {
      const { log } = this.cluster.monitor;
      const reason = `The order of ${topic} matters to ${names.join(', ')}`;
      if (partitioning === 'auto') log.info(`${reason}, so its records all go to one partition.`);
      else log.warn(`${reason}, which a backlog can make wrong under --partitioning id. See docs/cluster.md.`);
    }
    this.hasExplainedOrder = true;
    return partitioning === 'id';
  }

  private async send(records: readonly OutputRecord[], signal: AbortSignal, stillWanted: () => boolean): Promise<void> {
    if (records.length === 0) return;
    const { topic, identify } = this.options;
    await this.cluster.withKafka(async (kafka) => {
      if (this.inDoubt) this.present = await this.readTail(Math.max(TAIL_RECORDS, 2 * records.length), signal);
      const { present } = this;
      const missing = present.size === 0 ? records : records.filter((record) => !present.has(identify(record)));
      if (!stillWanted()) return;
      this.inDoubt = true;
      await kafka.send(topic, missing);
      this.inDoubt = false;
    }, signal);
  }

  private async readTail(length: number, signal: AbortSignal): Promise<Set<string>> {
    const { topic, identify } = this.options;
    const present = new Set<string>();
    for await (const { records } of this.cluster.kafka.scan(topic, ({ end }) => end - length, signal)) {
      for (const record of records) present.add(identify(record));
    }
    return present;
  }
}
