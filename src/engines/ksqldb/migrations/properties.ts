import type { ServerSchema } from '../catalog.js';
import { closingWindowOf } from '../ordering.js';
import { FOR_EVER_MS } from './adapt.js';
import type { Step } from './script.js';

/** A new stream or table is filled from the posts that Kafka has. */
export const FROM_THE_START = { 'auto.offset.reset': 'earliest' };

/** What a statement's query is started with, unless its file says otherwise with SET. */
export function tuningOf(
  { words, subject }: Step,
  { sources }: ServerSchema,
  { hasInput, keepsOrder }: { hasInput: boolean; keepsOrder: boolean },
): Record<string, string> {
  const input = sources.find(({ name }) => words.some((word, at) => word === 'FROM' && words[at + 1] === name));
  if (!input) return {};
  const mayBePaced = !hasInput && (keepsOrder || words.includes('WINDOW') || sources.some(closingWindowOf));
  const readsScattered = input.writeQueries.length > 0 && input.partitions > 1;
  const partitions = Number(/\bPARTITIONS = (\d+)/.exec(words.join(' '))?.[1] ?? input.partitions);
  const scatters = subject?.kind !== 'TABLE' && partitions > 1;
  return {
    // A paced replay waits for these to commit after each slice. For the others, frequent commits would only cost speed.
    'commit.interval.ms': mayBePaced && (readsScattered || scatters) ? '20' : '1000',
    // Kafka expires a window's saved state by the time of its posts, which in a replay is long past.
    'windowstore.changelog.additional.retention.ms': String(FOR_EVER_MS),
  };
}
