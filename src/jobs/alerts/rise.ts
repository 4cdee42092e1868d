// When a hashtag or a word counts as rising. Rises are then grouped into alerts.
import type { Period } from './detector.js';

export interface RiseRule {
  /** A span needs twice as many authors as this. */
  authors: number;
  /** How many times the baseline. */
  ratio: number;
}

export interface Rise extends Period {
  /** A word, or a hashtag with its `#`. */
  term: string;
  /** A `burst` is counted by `hash_authors`, and a `story` in `phrasestream`. */
  kind: 'burst' | 'story';
  /** Its authors in the span, and those that it usually has in as long a time. Each counts once a slot. */
  authors: number;
  usual: number;
  /** How far it is beyond chance. */
  surprise: number;
}

/** What was counted in a span, or in its baseline. */
export interface Tally {
  authors: number;
  /** The posts that have no part in the rise. */
  rest: number;
  /** How long posts were collected for, in slots. */
  slots: number;
}

/** A likelihood-ratio statistic that chance passes about twice in a hundred million tries. */
const LEAST_SURPRISE = 30;
/** Posts a slot that a quiet stream can gain without the whole of it being said to grow. */
const VOLUME_NOISE = 5;

/** The authors that the baseline predicts. When a source comes back, every term rises with the rest of the stream. */
export function expectedAuthors(now: Tally, before: Tally): number {
  return (before.authors * exposureOf(now, before)) / before.slots;
}

function exposureOf(now: Tally, before: Tally): number {
  return now.slots * Math.max((now.rest / now.slots - VOLUME_NOISE) / (before.rest / before.slots + 1), 1);
}

/** The G statistic of a rise, or undefined if it is no rise. */
export function judgeRise(now: Tally, before: Tally, rule: RiseRule): number | undefined {
  if (now.authors < 2 * rule.authors || now.authors < rule.ratio * expectedAuthors(now, before)) return undefined;
  const exposure = exposureOf(now, before);
  const share = exposure / (exposure + before.slots);
  const term = (seen: number, part: number): number =>
    seen === 0 ? 0 : seen * Math.log(seen / ((now.authors + before.authors) * part));
  const surprise = 2 * (term(now.authors, share) + term(before.authors, 1 - share));
  return surprise >= LEAST_SURPRISE ? surprise : undefined;
}
