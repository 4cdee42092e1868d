import type { KafkaRecord, RecordHeaders } from '../../kafka/driver.js';
import type { Store } from '../../store/store.js';
import type { RecordBatch } from '../records.js';
import type { ServerSchema, Source } from './catalog.js';
import { decodeStreamRecord } from './decode.js';
import { lastWindowEnd } from './ordering.js';
import { Reach } from './reach.js';
import { CLOCK_HEADER, clockHeaderOf } from './table-input.js';
import type { OutputRecord } from './topic-writer.js';

/** Records wait to move the relations' clocks until one of them may be late, or they take this much memory. */
const MOST_WAITING_BYTES = 8 * 2 ** 20;

/**
 * The stream times of a topic and of what derives from it, as they are when records come in the order in which they are
 * written. That order is lost in Kafka, so a record that is behind takes them along in its headers.
 */
export class Clocks {
  private readonly byRelation = new Map<string, number | null>();
  /** The topic's clock before the records that wait. A relation's clock starts there. */
  private settled: number | null;
  private waiting: RecordBatch[] = [];
  private waitingBytes = 0;
  private reach: Reach | undefined;
  private schema: ServerSchema | undefined;

  constructor(
    private readonly store: Store,
    private readonly topic: string,
    public topicClock: number | null,
  ) {
    this.settled = topicClock;
  }

  /** Resolves to the headers of those records that need any, by their index. */
  async advance(batch: RecordBatch, schema: ServerSchema): Promise<Map<number, RecordHeaders>> {
    this.schema = schema;
    // A job passes a post's clocks on to its own tables, so those that do not derive from this topic count too.
    const windows = schema.sources.flatMap(({ declaredWindow }) => declaredWindow ?? []);
    const headers = new Map<number, RecordHeaders>();
    const doubtful = new Map<number, RecordHeaders>();
    for (const [index, time] of batch.times.entries()) {
      const clock = this.topicClock ?? time;
      this.topicClock = Math.max(clock, time);
      if (time >= clock) continue;
      const own = { [CLOCK_HEADER]: String(clock) };
      headers.set(index, own);
      if (windows.some((window) => lastWindowEnd(window, time) + window.graceMs <= clock)) doubtful.set(index, own);
    }
    if (windows.length === 0) {
      this.settled = this.topicClock;
      return headers;
    }
    this.waiting.push({ ...batch, lines: Buffer.from(batch.lines) });
    this.waitingBytes += batch.lines.length;
    if (doubtful.size > 0 || this.waitingBytes > MOST_WAITING_BYTES) await this.settle(doubtful);
    return headers;
  }

  /** Moves every clock that is past `time` back to it. */
  async rewind(time: number): Promise<void> {
    if (this.topicClock === null || this.topicClock <= time) return;
    await this.settle(new Map());
    for (const [name, clock] of this.byRelation) if (clock !== null) this.byRelation.set(name, Math.min(clock, time));
    this.topicClock = time;
    this.settled = time;
  }

  /** Moves the relations' clocks, and adds them to the headers of these records of the last batch. */
  private async settle(doubtful: ReadonlyMap<number, RecordHeaders>): Promise<void> {
    const { waiting, schema } = this;
    const last = waiting.at(-1);
    if (!last || !schema) return;
    this.waiting = [];
    this.waitingBytes = 0;
    const times = waiting.flatMap((batch) => batch.times);
    const all = {
      keys: waiting.flatMap(({ keys }) => keys),
      times,
      lines: Buffer.concat(waiting.map(({ lines }) => lines)),
      shape: waiting.every(({ shape }) => shape === last.shape) ? last.shape : undefined,
    };
    if (this.reach?.schema !== schema) this.reach = new Reach(schema, this.topic);
    for (const [name, indexes] of await this.reach.of(all, this.store)) {
      const known = this.byRelation.get(name);
      let clock = known === undefined ? this.settled : known;
      for (const index of indexes) {
        clock = Math.max(clock ?? 0, times[index] ?? 0);
        const headers = doubtful.get(index - (times.length - last.times.length));
        if (headers && clock < Number(headers[CLOCK_HEADER])) headers[clockHeaderOf(name)] = String(clock);
      }
      this.byRelation.set(name, clock);
    }
    this.settled = this.topicClock;
  }
}

/** A job's record of a post is as late as the post was in the stream that the job reads. */
export function passClocksOn(source: Source, input: readonly KafkaRecord[], output: OutputRecord[]): OutputRecord[] {
  const clocks = new Map<string, string>();
  for (const record of input) {
    const clock = record.headers?.[clockHeaderOf(source.name)] ?? record.headers?.[CLOCK_HEADER];
    const row = clock && decodeStreamRecord(source, record);
    if (row) clocks.set(`${row.ROWTIME} ${row.ID}`, clock);
  }
  return output.map((record) => {
    const clock = clocks.get(`${record.time} ${record.key}`);
    return clock ? { ...record, headers: { [CLOCK_HEADER]: clock } } : record;
  });
}
