import type { Extractor } from '../features/features.js';
import type { Progress } from '../progress.js';
import type { Sentiment } from '../scorer.js';
import { KeyIndex } from '../text/key-index.js';
import type { Example } from './example.js';

/** Features, and how often each occurs in each class. */
export interface FeatureCounts {
  keys: Int32Array;
  /** A row for each key, with a column for each class. */
  counts: Uint32Array;
}

export interface Vocabulary {
  /** Rarer features are left out. */
  minCount: number;
  /** Only so many of the commonest are kept. */
  most: number;
}

/** Adds up the features' values, or with `presence` counts each time that one has any value. */
export async function countFeatures(
  examples: readonly Example[],
  classes: readonly Sentiment[],
  extract: Extractor,
  { progress, presence = false, ...vocabulary }: Vocabulary & { progress: Progress; presence?: boolean },
): Promise<FeatureCounts> {
  const width = classes.length;
  const index = new KeyIndex();
  let counts = new Uint32Array(1024 * width);
  await progress.each('Counting words', examples, ({ text, label }) => {
    const { count, keys, values } = extract(text);
    const column = classes.indexOf(label);
    for (let feature = 0; feature < count; feature++) {
      const cell = index.add(keys[feature] ?? 0) * width + column;
      if (cell >= counts.length) {
        const larger = new Uint32Array(counts.length * 2);
        larger.set(counts);
        counts = larger;
      }
      counts[cell] = (counts[cell] ?? 0) + (presence ? 1 : (values[feature] ?? 0));
    }
  });
  return keepCommonest({ keys: index.keys(), counts }, width, vocabulary);
}

function keepCommonest({ keys, counts }: FeatureCounts, width: number, { minCount, most }: Vocabulary): FeatureCounts {
  const totals = new Uint32Array(keys.length);
  for (let cell = 0; cell < keys.length * width; cell++) {
    const row = Math.floor(cell / width);
    totals[row] = (totals[row] ?? 0) + (counts[cell] ?? 0);
  }
  // Commonest first also puts the rows that scoring reads most next to each other in memory.
  const rows = Array.from(totals.map((_, row) => row).filter((row) => (totals[row] ?? 0) >= minCount))
    .sort((a, b) => (totals[b] ?? 0) - (totals[a] ?? 0) || (keys[a] ?? 0) - (keys[b] ?? 0))
    .slice(0, most);
  const kept = new Uint32Array(rows.length * width);
  for (const [to, from] of rows.entries()) kept.set(counts.subarray(from * width, (from + 1) * width), to * width);
  return { keys: Int32Array.from(rows, (row) => keys[row] ?? 0), counts: kept };
}

/** The sum of each column. */
export function classTotals({ counts }: FeatureCounts, width: number): number[] {
  const totals = new Array<number>(width).fill(0);
  counts.forEach((count, cell) => {
    totals[cell % width] = (totals[cell % width] ?? 0) + count;
  });
  return totals;
}
