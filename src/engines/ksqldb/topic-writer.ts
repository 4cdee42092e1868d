import type { OutgoingRecord } from '../../kafka/driver.js';
import type { Cluster } from './cluster.js';

export interface OutputRecord extends OutgoingRecord {
  key: string;
  value: Buffer;
  time: number;
}

/** What makes two records the same. */
export type Identify = (record: { key: string | Buffer | null; value: Buffer | null; time: number }) => string;

/** How far back each partition is searched. It is well over what is ever in doubt: one batch of each writer. */
const TAIL_RECORDS = 20_000;

/**
 * Writes each record once. Kafka may have records that it never acknowledged, or that a killed process sent, so
 * when in doubt this reads the end of the topic and leaves out what is there. A transaction would not do: ksqlDB
 * counts aborted records too, unless each query is told otherwise.
 */
export class TopicWriter {
  private inDoubt = false;
  private present = new Set<string>();

  constructor(
    private readonly cluster: Cluster,
    private readonly topic: string,
    private readonly identify: Identify,
  ) {}

  /** Says that someone else may have written the records that come next. */
  doubt(): void {
    this.inDoubt = true;
  }

  /** `stillWanted` is asked last thing before each attempt. Resolves to whether Kafka has the records. */
  async write(
    records: readonly OutputRecord[],
    signal: AbortSignal,
    stillWanted = (): boolean => true,
  ): Promise<boolean> {
    if (records.length === 0) return true;
    return this.cluster.withKafka(async (kafka) => {
      if (this.inDoubt) this.present = await this.readTail(Math.max(TAIL_RECORDS, 2 * records.length), signal);
      const { present } = this;
      const missing = present.size === 0 ? records : records.filter((record) => !present.has(this.identify(record)));
      if (!stillWanted()) return false;
      this.inDoubt = true;
      await kafka.send(this.topic, missing);
      this.inDoubt = false;
      return true;
    }, signal);
  }

  private async readTail(length: number, signal: AbortSignal): Promise<Set<string>> {
    const present = new Set<string>();
    for await (const { records } of this.cluster.kafka.scan(this.topic, ({ end }) => end - length, signal)) {
      for (const record of records) present.add(this.identify(record));
    }
    return present;
  }
}
