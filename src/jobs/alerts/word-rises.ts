// Words and hashtags of phrasestream that rise over minutes, hours or a day.
import { WEAK_WORDS } from '../../phrases/stop-words.js';
import { LEAST_BASELINE_SLOTS, type Period } from './detector.js';
import { expectedAuthors, judgeRise, type Rise, type RiseRule, type Tally } from './rise.js';
import type { Slot, SlotPost, Slots } from './slots.js';

/** Most words have one author in a slot. A span is judged only for those that have more in its last. */
const LEAST_IN_LAST_SLOT = 2;

function authorsIn(slots: readonly Slot[], word: string): number {
  let authors = 0;
  for (const slot of slots) authors += slot.authors.get(word) ?? 0;
  return authors;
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
    const [now, before] = this.tally(word);
    return before.slots > 0 && now.authors >= ratio * (expectedAuthors(now, before) + 0.5);
  }

  judge(term: string, rule: RiseRule): Rise | undefined {
    if (this.before.length < LEAST_BASELINE_SLOTS || authorsIn(this.now, term) < 2 * rule.authors) return undefined;
    const [now, before] = this.tally(term);
    const surprise = judgeRise(now, before, rule);
    const authors = now.authors * this.every;
    if (!surprise || authors < rule.ratio * this.authorsOneCycleAgo(term)) return undefined;
    const usual = (before.authors / before.slots) * this.length;
    return { ...this.period, term, kind: 'story', authors, usual, surprise };
  }

  private tally(word: string): [Tally, Tally] {
    // A sampled slot counts as that much less time. A span's empty slots count, as they are part of its length.
    const tallyOf = (slots: readonly Slot[], empty: number): Tally => {
      const authors = authorsIn(slots, word);
      const rest = slots.reduce((sum, { texts }) => sum + texts, -authors);
      return { authors, rest, slots: slots.reduce((sum, { every }) => sum + 1 / every, empty) };
    };
    return [tallyOf(this.now, this.length - this.now.length), tallyOf(this.before, 0)];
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
