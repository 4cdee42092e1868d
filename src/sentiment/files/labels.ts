import { SENTIMENTS, type Sentiment } from '../scorer.js';

/** What each label of a file stands for. Rows whose label means `skip` are left out. */
export type LabelMeanings = ReadonlyMap<string, Sentiment | 'skip'>;

const WORDS: LabelMeanings = new Map(
  SENTIMENTS.flatMap((name) => [
    [name, name],
    [name.slice(0, 3), name],
  ]),
);

const scale = (negative: string, neutral: string | undefined, positive: string): LabelMeanings =>
  new Map([[negative, 'negative'], ...(neutral ? [[neutral, 'neutral'] as const] : []), [positive, 'positive']]);
export const SENTIMENT140 = scale('0', '2', '4');
const SCALES = [scale('0', undefined, '1'), scale('-1', '0', '1'), SENTIMENT140, scale('0', '1', '2')];

/** "Positive " and "4.0" are "positive" and "4". */
export function tidyLabel(cell: string): string {
  const label = cell.normalize('NFKC').trim().toLowerCase().replace('−', '-');
  return /^[+-]?\d+(\.0+|,00?)?(e[+-]?0+)?$/.test(label) ? String(Number.parseInt(label, 10)) : label;
}

export const isLabelWord = (cell: string): boolean => WORDS.has(tidyLabel(cell));
export const isUsualLabel = (cell: string): boolean =>
  isLabelWord(cell) || SCALES.some((meanings) => meanings.has(tidyLabel(cell)));

/** The meanings that are sure. A number has one only when all the numbers found point to one scale. */
export function meaningsOf(found: readonly string[], given: LabelMeanings): LabelMeanings {
  const numbers = found.filter((label) => /^-?\d+$/.test(label) && !given.has(label));
  // 2 is neutral to Sentiment140, and positive to TweetEval and to sets that count from 1.
  const unsure = numbers.includes('2') && !numbers.includes('4') && numbers.length < 3;
  const mixed = [...given].some(([label, meaning]) => /^-?\d+$/.test(label) && meaning !== 'skip');
  const fitting = SCALES.find((meanings) => numbers.every((label) => meanings.has(label)));
  return new Map([...WORDS, ...(unsure || mixed ? [] : (fitting ?? [])), ...given]);
}

/** Reads `1=negative,5=positive`, as a setting does. */
export function parseMeanings(values: readonly string[]): LabelMeanings {
  const pairs = values.flatMap((value) => value.split(','));
  return new Map(
    pairs.map((pair) => {
      const [, label, written = ''] = /^(.+)=([^=]+)$/.exec(pair) ?? [];
      const meaning = written.trim() === 'skip' ? 'skip' : WORDS.get(tidyLabel(written));
      if (!label || !meaning)
        throw new Error('LABEL=negative, neutral, positive or skip, such as 1=negative,5=positive');
      return [tidyLabel(label), meaning];
    }),
  );
}
