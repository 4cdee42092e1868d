// When a hashtag or a word counts as rising. Rises are then grouped into alerts.
import { LEAST_BASELINE_SLOTS, type Period } from './detector.js';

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

/** What was counted for a term in one slot of time, or in several. */
export interface Tally {
  authors: number;
  /** The posts that have no part in the rise. */
  rest: number;
  /** How long posts were collected for, in slots. */
  slots: number;
}

/** A tally for each slot of a baseline that has posts, oldest first, or for only the `last` few. */
export type Baseline = (last?: number) => Tally[];

/** A likelihood-ratio statistic that chance passes about twice in a hundred million tries. */
const LEAST_SURPRISE = 30;
/** Posts a slot that a quiet stream can gain without the whole of it being said to grow. */
const VOLUME_NOISE = 5;
/** A rise is sudden: it stands out from this many slots at the baseline's end, as well as from the whole. */
const LATE_SLOTS = 10;
/** Drift is measured between blocks of this many slots. */
const BLOCK_SLOTS = 5;
/** As shares of a term's rate. A short baseline shows too little drift, and one with an earlier burst too much. */
const DRIFT = { least: 0.2, most: 0.5 };

export function total(tallies: readonly Tally[]): Tally {
  const sum = { authors: 0, rest: 0, slots: 0 };
  for (const { authors, rest, slots } of tallies) {
    sum.authors += authors;
    sum.rest += rest;
    sum.slots += slots;
  }
  return sum;
}

/** The span's length, and more if the rest of the stream has grown, as when a source comes back. */
const exposureOf = (now: Tally, before: Tally): number =>
  now.slots * Math.max((now.rest / now.slots - VOLUME_NOISE) / (before.rest / before.slots + 1), 1);

export const expectedAuthors = (now: Tally, before: Tally): number =>
  before.authors && (before.authors * exposureOf(now, before)) / before.slots;

/** Undefined unless the term rises. Most terms fail the first test, which reads little of the baseline. */
export function judgeRise(
  now: Tally,
  baseline: Baseline,
  rule: RiseRule,
): Pick<Rise, 'surprise' | 'usual'> | undefined {
  const standsOut = (before: Tally): boolean => now.authors >= rule.ratio * expectedAuthors(now, before);
  if (now.authors < 2 * rule.authors || !standsOut(total(baseline(LATE_SLOTS)))) return undefined;
  const slots = baseline();
  const before = total(slots);
  if (slots.length < LEAST_BASELINE_SLOTS || !standsOut(before)) return undefined;

  const exposure = exposureOf(now, before);
  const share = exposure / (exposure + before.slots);
  const term = (seen: number, part: number): number =>
    seen === 0 ? 0 : seen * Math.log(seen / ((now.authors + before.authors) * part));
  const surprise = 2 * (term(now.authors, share) + term(before.authors, 1 - share));
  // Interest in any subject drifts, so a common term's counts vary by far more than chance would make them.
  // It drifts further in a span of several blocks.
  const blocks = Math.max(now.slots / BLOCK_SLOTS, 1);
  const dispersion = 1 + blocks * driftOf(slots, before) ** 2 * expectedAuthors(now, before);
  if (surprise / dispersion < LEAST_SURPRISE) return undefined;
  return { surprise, usual: (before.authors * now.slots) / before.slots };
}

/** The standard deviation of a term's rate as a share of its mean, once chance is taken out. */
function driftOf(slots: readonly Tally[], all: Tally): number {
  if (all.authors === 0) return 0;
  let [blocks, chiSquared] = [0, 0];
  for (; blocks * BLOCK_SLOTS < slots.length; blocks++) {
    const block = total(slots.slice(blocks * BLOCK_SLOTS, (blocks + 1) * BLOCK_SLOTS));
    const expected = (all.authors * block.slots) / all.slots;
    chiSquared += (block.authors - expected) ** 2 / expected;
  }
  // Chance gives this ratio a mean of 1, and one standard error more is put down to it.
  const excess = chiSquared / (blocks - 1) - 1 - Math.sqrt(2 / (blocks - 1));
  const variance = (excess * blocks) / all.authors;
  return Math.min(Math.sqrt(Math.max(variance, DRIFT.least ** 2)), DRIFT.most);
}
