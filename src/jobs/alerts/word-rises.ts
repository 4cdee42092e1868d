// Words and hashtags of phrasestream that rise over minutes, hours or a day.
import { WEAK_WORDS } from '../../phrases/stop-words.js';
import type { Period } from './detector.js';
import { type Baseline, expectedAuthors, judgeRise, type Rise, type RiseRule, type Tally, total } from './rise.js';
import type { Slot, SlotPost, Slots } from './slots.js';

/** Most words have one author in a slot. A span is judged only for those that have more in its last. */
const LEAST_IN_LAST_SLOT = 2;

/** A sampled slot counts as that much less time. */
function tallyOf({ authors: counts, texts, every }: Slot, word: string): Tally {
  const authors = counts.get(word) ?? 0;
  return { authors, rest: texts - authors, slots: 1 / every };
}

/** A span's slots, beside those of its baseline. */
export class Span {
  private readonly now: Slot[];
  private readonly before: Slot[];
  private readonly length: number;

  constructor(
    private readonly slots: Slots,
    private readonly period: Period,
  ) {
    this.length = (period.to - period.from) / slots.scale.slotMs;
    this.now = slots.before(period.to, this.length);
    this.before = slots.before(period.from, slots.scale.baseline);
  }

  posts(): SlotPost[] {
    return this.now.flatMap(({ posts }) => posts);
  }

  /** The factor by which its sample is smaller than all its posts. */
  get every(): number {
    return this.now.reduce((sum, { every }) => sum + every, 0) / this.now.length;
  }

  /** Whether a word is well above its baseline, though perhaps by chance. */
  isAboveBaseline(word: string, ratio: number): boolean {
    const now = this.tally(word);
    const before = total(this.before.map((slot) => tallyOf(slot, word)));
    return now.authors >= ratio * (expectedAuthors(now, before) + 0.5);
  }

  judge(term: string, rule: RiseRule): Rise | undefined {
    const now = this.tally(term);
    const baseline: Baseline = (last = this.before.length) =>
      this.before.slice(-last).map((slot) => tallyOf(slot, term));
    const rise = judgeRise(now, baseline, rule);
    if (!rise) return undefined;
    const [authors, usual] = [now.authors * this.every, rise.usual * this.every];
    if (authors < rule.ratio * this.authorsOneCycleAgo(term)) return undefined;
    return { ...this.period, term, kind: 'story', authors, usual, surprise: rise.surprise };
  }

  /** Its empty slots count, as they are part of its length. */
  private tally(word: string): Tally {
    const sum = total(this.now.map((slot) => tallyOf(slot, word)));
    sum.slots += this.length - this.now.length;
    return sum;
  }

  /** The most in any such span at about the same time of the last day or week. */
  private authorsOneCycleAgo(word: string): number {
    const { cycle, slotMs } = this.slots.scale;
    if (!cycle) return 0;
    const counts = [cycle - 1, cycle, cycle + 1].map((back) =>
      this.slots
        .before(this.period.to - back * slotMs, this.length)
        .reduce((sum, { authors, every }) => sum + (authors.get(word) ?? 0) * every, 0),
    );
    return Math.max(...counts);
  }
}

/** The words that rise in a span that ends at `end`, each with the shortest such span. */
export function judgeWords(end: number, slots: Slots, rule: RiseRule): Rise[] {
  const { spans, slotMs } = slots.scale;
  const judged = spans.map((length) => new Span(slots, { from: end - length * slotMs, to: end }));
  const rises: Rise[] = [];
  for (const [word, authors] of slots.before(end, 1)[0]?.authors ?? []) {
    if (authors < LEAST_IN_LAST_SLOT || WEAK_WORDS.has(word)) continue;
    let rise: Rise | undefined;
    for (const span of judged) rise ??= span.judge(word, rule);
    if (rise) rises.push(rise);
  }
  return rises;
}
