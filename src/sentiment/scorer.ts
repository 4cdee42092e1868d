export type Sentiment = 'negative' | 'neutral' | 'positive';

export interface Score {
  /** `unscored` when the scorer could make nothing of the text. */
  sentiment: Sentiment | 'unscored';
  /** From -1 to 1. */
  polarity: number | null;
  /** From 0 to 1. */
  subjectivity: number | null;
  model: string;
}

export interface WeightedWord {
  word: string;
  /** Above zero when the word pulled towards positive. */
  weight: number;
}

export interface Scorer {
  readonly name: string;
  /** Set when scoring waits on a service, so that the pipeline must not wait on scoring. */
  readonly remote?: boolean;
  /** One score for each text, in order. */
  score(posts: readonly { text: string; time?: number }[], signal?: AbortSignal): Promise<Score[]>;
  /** The words that weighed most, heaviest first. */
  explain?(text: string): WeightedWord[];
}
