// The posts of phrasestream, cut into slots of time, with the authors of each word.
import { setImmediate } from 'node:timers/promises';
import { DAY, HOUR, MINUTE } from '../../common/time.js';
import { type PhrasePost, textOf } from '../../phrases/count.js';
import { BREAK } from '../../phrases/split.js';
import { inSampleSql } from '../../phrases/sql.js';
import { logName } from '../../store/relations.js';
import type { Session } from '../../store/session.js';
import type { Period } from './detector.js';

/** Lengths are in slots, unless their names say otherwise. */
export interface Scale {
  slotMs: number;
  /** Shortest first. */
  spans: readonly number[];
  baseline: number;
  /** After how long people talk of the same things again, as of mornings and Fridays. */
  cycle?: number;
  /** A rise is no news if an alert on the same posts came this recently. */
  quietMs: number;
  /** A busier slot is sampled, so that time and memory have a bound. */
  mostPosts: number;
}

export const SCALES: readonly [Scale, ...Scale[]] = [
  { slotMs: MINUTE, spans: [1, 5, 15], baseline: 120, quietMs: HOUR, mostPosts: 3000 },
  { slotMs: HOUR, spans: [1, 6], baseline: 48, cycle: 24, quietMs: 12 * HOUR, mostPosts: 2000 },
  { slotMs: DAY / 4, spans: [4], baseline: 56, cycle: 28, quietMs: 3 * DAY, mostPosts: 1000 },
];

export interface SlotPost extends PhrasePost {
  id: string;
  time: number;
}

export interface Slot {
  /** It has one post in this many. */
  every: number;
  /** How many distinct texts it has. */
  texts: number;
  /** The distinct authors of each word and hashtag. Of a text that several posted, only the first counts. */
  authors: Map<string, number>;
  /** Emptied once no span can reach the slot. */
  posts: SlotPost[];
}

const POSTS_AT_ONCE = 5000;

/** One scale's recent slots. They are only kept to save reading them again, so losing them changes no alert. */
export class Slots {
  private readonly byEnd = new Map<number, Slot>();
  /** The slots are whole through this time. */
  private through = Number.NEGATIVE_INFINITY;
  private readonly spanMs: number;
  private readonly lookBackMs: number;

  constructor(readonly scale: Scale) {
    this.spanMs = Math.max(...scale.spans) * scale.slotMs;
    this.lookBackMs = this.spanMs + scale.baseline * scale.slotMs;
  }

  /** The `count` slots that end at `end`, oldest first. Those in which nothing was collected are left out. */
  before(end: number, count: number): Slot[] {
    const slots: Slot[] = [];
    for (let back = count - 1; back >= 0; back--) {
      const slot = this.byEnd.get(end - back * this.scale.slotMs);
      if (slot) slots.push(slot);
    }
    return slots;
  }

  /** Reads what it takes to judge the slots that end in the period, and resolves to their ends. */
  async read(session: Session, period: Period, isLast: boolean): Promise<number[]> {
    const { slotMs } = this.scale;
    const from = Math.floor(period.from / slotMs) * slotMs;
    const to = (isLast ? Math.ceil : Math.floor)(period.to / slotMs) * slotMs;
    const isContinued = from === this.through;
    if (!isContinued) this.byEnd.clear();
    this.through = Number.NEGATIVE_INFINITY;
    if (to === from && !isContinued) return [];
    if (to > from) await this.add(session, { from: isContinued ? from : from - this.lookBackMs, to });
    // An unfinished slot may yet get more posts.
    if (!isLast) this.through = to;
    return [...this.byEnd.keys()].filter((end) => end > from);
  }

  /** Lets go of what only the slots that have been judged needed. */
  trim(): void {
    for (const [end, slot] of this.byEnd) {
      if (end <= this.through - this.lookBackMs) this.byEnd.delete(end);
      else if (end <= this.through - this.spanMs) slot.posts = [];
    }
  }

  private async add(session: Session, { from, to }: Period): Promise<void> {
    const { slotMs, mostPosts } = this.scale;
    const endOf = (time: string): string => `(${time} // ${slotMs} + 1) * ${slotMs} AS slot`;
    // One text of JSON crosses from DuckDB several times faster than a value at a time.
    const rows = await session.rows<{ slot: number; every: number; json: string }>(`
      SELECT slot, every, string_agg(json_array(ROWTIME, coalesce(ID, ''), AUTHOR, coalesce(PHRASES, '')), ',') AS json
      FROM (SELECT *, ${endOf('ROWTIME')} FROM ${logName('PHRASESTREAM')} WHERE ROWTIME >= ${from} AND ROWTIME < ${to})
      JOIN (SELECT ${endOf('WINDOWSTART')}, ceil(sum(CT) / ${mostPosts})::UBIGINT AS every
            FROM ${logName('PHRASE_POSTS')} WHERE WINDOWEND > ${from} AND WINDOWEND <= ${to} GROUP BY slot) USING (slot)
      WHERE ${inSampleSql('every')} GROUP BY slot, every ORDER BY slot`);
    let unbroken = 0;
    for (const { slot, every, json } of rows) {
      const posts = (JSON.parse(`[${json}]`) as [number, string, string | null, string][])
        .map(([time, id, author, phrases]) => ({ time, id, author, phrases }))
        .sort((a, b) => a.time - b.time || (a.id < b.id ? -1 : 1));
      this.byEnd.set(slot, toSlot(posts, every));
      unbroken += posts.length;
      if (unbroken < POSTS_AT_ONCE) continue;
      unbroken = 0;
      await setImmediate();
    }
  }
}

/** Posts with no author count for nothing, as they could all be from one account. */
export function toSlot(posts: SlotPost[], every: number): Slot {
  const [texts, byAuthor] = [new Set<string>(), new Map<string, string>()];
  for (const { author, phrases } of posts) {
    if (texts.size === texts.add(textOf(phrases)).size || author === null) continue;
    const earlier = byAuthor.get(author);
    byAuthor.set(author, earlier ? `${earlier} ${phrases}` : phrases);
  }
  const authors = new Map<string, number>();
  for (const phrases of byAuthor.values()) {
    for (const word of new Set(phrases.split(' '))) authors.set(word, (authors.get(word) ?? 0) + 1);
  }
  authors.delete(BREAK);
  authors.delete('');
  return { every, texts: texts.size, authors, posts };
}
