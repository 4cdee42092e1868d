import { DAY } from '../../../common/time.js';
import type { SourceDescription } from '../catalog.js';
import type { Step } from './script.js';

/** A new stream or table is filled from the posts that Kafka has. */
export const FROM_THE_START = { 'auto.offset.reset': 'earliest' };

/** What a statement's query is started with, unless its file says otherwise with SET. */
export async function tuningOf(
  { words, subject }: Step,
  describe: (name: string) => Promise<SourceDescription | undefined>,
): Promise<Record<string, string>> {
  const from = words.indexOf('FROM');
  const input = from < 0 ? undefined : await describe(words[from + 1] ?? '');
  if (!input) return {};
  const readsScattered = input.writeQueries.length > 0 && input.partitions > 1;
  const partitions = Number(/\bPARTITIONS = (\d+)/.exec(words.join(' '))?.[1] ?? input.partitions);
  const scatters = subject?.kind !== 'TABLE' && partitions > 1;
  return {
    // A replay waits for these to commit after each slice. For the others, frequent commits would only cost speed.
    'commit.interval.ms': readsScattered || scatters ? '20' : '1000',
    // Kafka expires a window's saved state by the time of its posts, which in a replay is long past.
    'windowstore.changelog.additional.retention.ms': String(36_500 * DAY),
  };
}
