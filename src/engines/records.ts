import type { JsonShape } from '../common/json.js';
import { JsonWriter } from '../common/json-writer.js';

/** Records for one topic, in columns. Index `i` of `keys` and `times` belongs to line `i`. */
export interface RecordBatch {
  keys: string[];
  /** Each record's Kafka timestamp. */
  times: number[];
  /** The values in UTF-8, each ending in a newline. */
  lines: Buffer;
  /** A promise that every line is valid JSON of this shape, which spares the engine from checking each one. */
  shape?: JsonShape;
}

export interface TopicRecord<Value> {
  key: string;
  time: number;
  value: Value;
}

export function toRecordBatch(records: readonly TopicRecord<unknown>[], shape?: JsonShape): RecordBatch {
  const writer = new JsonWriter(shape);
  for (const { value } of records) writer.line(value);
  return {
    keys: records.map(({ key }) => key),
    times: records.map(({ time }) => time),
    lines: writer.take(),
    shape,
  };
}

export function joinRecordBatches(batches: readonly RecordBatch[]): RecordBatch {
  const shape = batches[0]?.shape;
  return {
    keys: batches.flatMap(({ keys }) => keys),
    times: batches.flatMap(({ times }) => times),
    lines: Buffer.concat(batches.map(({ lines }) => lines)),
    shape: batches.every((batch) => batch.shape === shape) ? shape : undefined,
  };
}

/** Each record's value is a view of the batch's bytes, without the newline. */
export function* recordsOf({ keys, times, lines }: RecordBatch): Generator<TopicRecord<Buffer>> {
  let start = 0;
  for (const [index, key] of keys.entries()) {
    const end = lines.indexOf(0x0a, start);
    yield { key, time: times[index] ?? 0, value: lines.subarray(start, end) };
    start = end + 1;
  }
}
