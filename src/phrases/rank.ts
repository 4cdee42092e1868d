// Which words and phrases say most about some posts.
import { countPhrases, hasPhrase, type PhrasePost, textOf } from './count.js';
import { rarityOf } from './rarity.js';
import { WEAK_WORDS } from './stop-words.js';

export type { PhrasePost };

export interface RankedPhrase {
  phrase: string;
  /** The posts that have it. */
  posts: number;
  /** Their distinct authors, leaving out those who only copied a text. */
  authors: number;
  /** The authors that it would have at the baseline's rate. */
  expected: number;
  /** What it is ranked by. */
  weight: number;
  /** The mean of the posts that have one. */
  polarity: number | null;
}

/** A longer phrase stands for its parts once it has over this share of their authors. */
const STANDS_FOR = 0.45;
/** Phrases that share this much of their posts are parts of one stock sentence. */
const SAME_POSTS = 0.7;
/** Words that recur together say more than one word that recurs as often. */
const LONGER_WEIGHT = 2;
/** Added to what is expected, so that a rare phrase does not rise by chance alone. */
const CHANCE_AUTHORS = 4;
/** In fewer posts than this, a word that occurs once may be all there is to show. */
const FEW_POSTS = 30;
/** A phrase must be in one post of so many, which spares counting the rarest in a long list. */
const RAREST = 4000;
/** How many are weighed in full, for each that is asked for. */
const CANDIDATES = 6;

/**
 * The best `limit` phrases of `posts`, by how far their authors rise above those in `baseline`. If that is empty, they
 * are ranked by their authors, and everyday words count for less.
 */
export function rankPhrases(
  posts: readonly PhrasePost[],
  baseline: readonly PhrasePost[],
  limit: number,
): RankedPhrase[] {
  const [now, before] = [new Authors(posts), new Authors(baseline)];
  const least = posts.length < FEW_POSTS ? 1 : Math.max(Math.ceil(posts.length / RAREST), 2);
  const candidates = countPhrases([...posts, ...baseline], posts.length, least)
    .flatMap(({ phrase, places: all }) => {
      const words = phrase.split(' ');
      const places = all.filter((place) => place < posts.length);
      const authors = now.count(places, 0);
      if (words.every((word) => WEAK_WORDS.has(word)) || (words.length > 1 && authors < 2)) return [];
      const expected =
        before.texts && (before.count(all.slice(places.length), posts.length) * now.texts) / before.texts;
      const rise = (authors - expected) / Math.sqrt(expected + CHANCE_AUTHORS);
      const worth = words.length > 1 ? LONGER_WEIGHT * (1 - 1 / authors) : before.texts > 0 ? 1 : rarityOf(phrase);
      return rise > 0 ? { phrase, places, authors, expected, weight: rise * worth } : [];
    })
    .sort((a, b) => b.weight - a.weight || b.phrase.length - a.phrase.length || (a.phrase < b.phrase ? -1 : 1))
    .slice(0, CANDIDATES * limit);

  const chosen: typeof candidates = [];
  const longer = candidates.filter(({ phrase }) => phrase.includes(' '));
  for (const candidate of candidates) {
    if (chosen.length === limit) break;
    const { phrase, places, authors } = candidate;
    const isPart = longer.some(
      (other) => other !== candidate && other.authors > STANDS_FOR * authors && hasPhrase(other.phrase, phrase),
    );
    const isEcho = (other: typeof candidate): boolean =>
      posts.length >= FEW_POSTS && places.length < posts.length / 4 && isSamePosts(places, other.places);
    if (!isPart && !chosen.some(isEcho)) chosen.push(candidate);
  }
  return chosen.map(({ places, ...ranked }) => {
    const polarities = places.flatMap((place) => posts[place]?.polarity ?? []);
    const polarity = polarities.length > 0 ? polarities.reduce((a, b) => a + b) / polarities.length : null;
    return { ...ranked, posts: places.length, polarity };
  });
}

/** Both lists are in rising order. */
function isSamePosts(some: readonly number[], others: readonly number[]): boolean {
  const most = Math.max(some.length, others.length);
  if (Math.min(some.length, others.length) < SAME_POSTS * most) return false;
  let [shared, at] = [0, 0];
  for (const place of some) {
    while ((others[at] ?? place) < place) at++;
    if (others[at] === place) shared++;
  }
  return shared >= SAME_POSTS * most;
}

/** The authors of a list of posts. Of a text that several posted, only the first is its author. */
class Authors {
  readonly texts: number;
  /** A number for each post's author, or -1 for a copy. */
  private readonly numbers: number[];
  private readonly lastCounted: Int32Array;
  private counts = 0;

  constructor(posts: readonly PhrasePost[]) {
    const [texts, firstPlaces] = [new Set<string>(), new Map<string | null, number>()];
    this.numbers = posts.map(({ author, phrases }, place) => {
      if (texts.size === texts.add(textOf(phrases)).size) return -1;
      if (author !== null && !firstPlaces.has(author)) firstPlaces.set(author, place);
      return firstPlaces.get(author) ?? place;
    });
    this.texts = texts.size;
    this.lastCounted = new Int32Array(posts.length);
  }

  /** The distinct authors at these places, of which `first` is that of this list's first post. */
  count(places: readonly number[], first: number): number {
    const count = ++this.counts;
    let authors = 0;
    for (const place of places) {
      const number = this.numbers[place - first] ?? -1;
      if (number < 0 || this.lastCounted[number] === count) continue;
      this.lastCounted[number] = count;
      authors++;
    }
    return authors;
  }
}
