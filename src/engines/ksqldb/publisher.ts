import { createHash } from 'node:crypto';
import { WarbleError } from '../../common/errors.js';
import { MINUTE } from '../../common/time.js';
import { MAX_REQUEST_BYTES, sizeOf } from '../../kafka/client.js';
import { RAW_TOPIC } from '../../post/topics.js';
import { readPosition, savePosition } from '../../store/positions.js';
import { RejectsFile } from '../../store/rejects.js';
import { markSeen } from '../../store/seen.js';
import type { Store } from '../../store/store.js';
import type { Publication } from '../engine.js';
import { type RecordBatch, recordsOf } from '../records.js';
import type { Barrier } from './barrier.js';
import { Clocks } from './clocks.js';
import type { Cluster } from './cluster.js';
import { claimFolder } from './folder.js';
import { createNoticeTopic, type Notice, sendNotices } from './notices.js';
import { closingTime, closingWindowOf } from './ordering.js';
import { findUnseen } from './raw-records.js';
import { type Identify, type OutputRecord, TopicWriter } from './topic-writer.js';

const POSITION = 'engine:ksqldb:input';

/** The posts of the raw topic before these offsets, by partition, are marked as seen. */
interface InputPosition {
  version: 1;
  offsets: number[];
  newest: number | null;
  /** The time against which the next post is late. It is `newest` in a position that was saved without it. */
  clock?: number | null;
}

const byContent: Identify = ({ value }) =>
  createHash('md5')
    .update(value ?? '')
    .digest('base64');

/** Sends records to Kafka, each once, and so that the tables count those that came on time and no others. */
export class Publisher {
  private readonly writers = new Map<string, TopicWriter>();
  private readonly clocks = new Map<string, Clocks>();
  private input: InputPosition | undefined;
  private replayStart: number | undefined;
  private hasNoticeTopic = false;

  constructor(
    private readonly cluster: Cluster,
    private readonly barrier: Barrier,
    private readonly store: Store,
  ) {}

  /** Learns of the posts that Kafka has and this folder does not know: after a crash, or when the folder is new. */
  async beginInput(): Promise<InputPosition> {
    if (this.input) return this.input;
    const { cluster, store } = this;
    await claimFolder(store, cluster, cluster.signal);
    const { sources } = await cluster.catalogWith(RAW_TOPIC, MINUTE);
    const raw = sources.find(({ topic }) => topic === RAW_TOPIC);
    const saved = await store.read((session) => readPosition<InputPosition>(session, POSITION));
    const input: InputPosition = saved ?? { version: 1, offsets: [], newest: null };
    // Posts of other processes do not move the clock, or a source that catches up beside them would all be late.
    if (input.clock === undefined) input.clock = input.newest;
    await cluster.withKafka(async (kafka) => {
      const batches = kafka.scan(RAW_TOPIC, ({ partition }) => input.offsets[partition] ?? 0, cluster.signal);
      for await (const { partition, records, next } of batches) {
        const { unseen, newest } = await findUnseen(store, raw, records);
        input.offsets[partition] = next;
        if (newest !== undefined) input.newest = Math.max(input.newest ?? 0, newest);
        await store.write(async (transaction) => {
          await markSeen(transaction, unseen);
          await savePosition(transaction, POSITION, input);
        });
      }
    });
    this.clocks.set(RAW_TOPIC, new Clocks(store, RAW_TOPIC, input.clock));
    this.input = input;
    return input;
  }

  /** The replay is judged when its first posts come, which they may not. */
  async beginReplay(from: number): Promise<void> {
    this.replayStart = from;
    const input = await this.beginInput();
    const clocks = this.clocksOf(RAW_TOPIC);
    await clocks.rewind(from);
    input.clock = clocks.topicClock;
    await this.store.write((transaction) => savePosition(transaction, POSITION, input));
  }

  /** ksqlDB cannot open a window again, so the tables whose windows it closes would not count older posts. */
  private async checkReplay(from: number): Promise<void> {
    this.replayStart = undefined;
    const { newest } = await this.beginInput();
    if (newest === null) return;
    const tables = (await this.cluster.lastCatalogWith(RAW_TOPIC)).sources.filter(({ window }) => window);
    const closed = tables.filter((table) => {
      const window = closingWindowOf(table);
      return window && closingTime(window, from) <= newest;
    });
    if (closed.length === 0) return;
    const [start, reached] = [from, newest].map((time) => new Date(time).toISOString());
    const problem = `These posts start at ${start}, but the cluster has posts up to ${reached}`;
    if (closed.length === tables.length) {
      throw new WarbleError(
        `${problem}, so ksqlDB would drop them from every table as late.`,
        'Replay them on a new cluster or on the embedded engine. With --order arrival they are stored but not counted.',
      );
    }
    this.cluster.monitor.log.warn(`${problem}. ${closed.map(({ name }) => name).join(', ')} may drop some as late.`);
  }

  async publish({ topic, records, corrections = [], alongside }: Publication): Promise<void> {
    const { cluster } = this;
    const input = topic === RAW_TOPIC && records.keys.length > 0 ? await this.beginInput() : undefined;
    if (input && this.replayStart !== undefined) await this.checkReplay(this.replayStart);
    const sendable = this.rejectOversized(topic, await this.stamp(topic, records));
    if (sendable.length > 0) await this.writer(topic).write(sendable, cluster.signal);
    if (input) {
      input.offsets = (await cluster.withKafka((kafka) => kafka.ranges(topic))).map(({ end }) => end);
      input.newest = sendable.reduce((latest, { time }) => Math.max(latest, time), input.newest ?? 0);
      input.clock = this.clocksOf(topic).topicClock;
    }
    await this.notify(corrections);
    if (!input && !alongside) return;
    await this.store.write(async (transaction) => {
      if (input) await savePosition(transaction, POSITION, input);
      await alongside?.(transaction);
    });
  }

  async endInput(): Promise<void> {
    const { newest } = await this.beginInput();
    if (newest !== null) await this.notify([{ kind: 'end', time: newest }]);
  }

  private async stamp(topic: string, records: RecordBatch): Promise<OutputRecord[]> {
    if (records.keys.length === 0) return [];
    const headers = await this.clocksOf(topic).advance(records, await this.cluster.lastCatalogWith(topic));
    return Array.from(recordsOf(records), (record, index) => ({ ...record, headers: headers.get(index) }));
  }

  private clocksOf(topic: string): Clocks {
    const clocks = this.clocks.get(topic) ?? new Clocks(this.store, topic, null);
    this.clocks.set(topic, clocks);
    return clocks;
  }

  private writer(topic: string): TopicWriter {
    let writer = this.writers.get(topic);
    if (!writer) {
      writer = new TopicWriter(this.cluster, this.barrier, {
        topic,
        identify: byContent,
      });
      // Intake leaves out the posts that the last run sent. Nothing does that for other records.
      if (topic !== RAW_TOPIC) writer.doubt();
      this.writers.set(topic, writer);
    }
    return writer;
  }

  private async notify(notices: readonly Notice[]): Promise<void> {
    if (notices.length === 0) return;
    if (!this.hasNoticeTopic) await createNoticeTopic(this.cluster, this.cluster.signal);
    this.hasNoticeTopic = true;
    await sendNotices(this.cluster, notices);
  }

  private rejectOversized(topic: string, records: OutputRecord[]): OutputRecord[] {
    const fits = (record: OutputRecord): boolean => sizeOf(record) <= MAX_REQUEST_BYTES;
    if (records.every(fits)) return records;
    new RejectsFile(this.store.folder, this.cluster.monitor).add(
      records
        .filter((record) => !fits(record))
        .map(({ value }) => ({ origin: topic, cause: 'too large for Kafka', content: value.toString() })),
    );
    return records.filter(fits);
  }
}
