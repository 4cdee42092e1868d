// What an alert says of its story: the subject, the related terms and the typical posts.
import { phraseLabel } from '../../api/phrases.js';
import { DAY, HOUR, MINUTE } from '../../common/time.js';
import { countPhrases, hasPhrase, textOf } from '../../phrases/count.js';
import { rankPhrases } from '../../phrases/rank.js';
import { BREAK } from '../../phrases/split.js';
import { type Alert, makeAlert } from './alert.js';
import { rounded } from './detector.js';
import type { Rise, RiseRule } from './rise.js';
import type { SlotPost } from './slots.js';
import type { Span } from './word-rises.js';

export interface PostedRise extends Rise {
  span: Span;
  /** The span's posts that have the term. */
  posts: SlotPost[];
}

const MOST_TERMS = 8;
const MOST_POSTS = 50;
/** How many other posts of the span a story's are set against. */
const OTHER_POSTS = 1000;
/** A phrase stands for the leading word if this share of the word's posts have it. */
const SUBJECT_SHARE = 0.6;
/** Two texts are one if this share of their words is in both. */
const SAME_TEXT = 0.65;

/** `rises` has the strongest first. */
export function describeStory(rises: readonly PostedRise[], rule: RiseRule): Alert {
  const [strongest] = rises as [PostedRise];
  // A hashtag is what people themselves have named the story, if enough of them use it.
  const lead = rises.find(({ kind, surprise }) => kind === 'burst' && surprise >= strongest.surprise / 2) ?? strongest;
  const { from, to, span } = lead;
  const subject = lead.kind === 'burst' ? lead.term : phraseAround(lead);
  const posts = [...new Set(rises.flatMap((rise) => rise.posts))].filter(({ time }) => time >= from);
  const terms = relatedTerms(subject, rises, posts, span, rule);
  const typical = mostTypical(posts, subject, terms).map(({ id, time }) => ({ id, time }));
  const details = { from, to, terms, posts: typical };

  if (lead.kind === 'burst') {
    const [value = 0, baseline = 0] = [lead.authors, lead.usual].map((sum) => rounded((sum * MINUTE) / (to - from), 1));
    const message = `${subject} is bursting: ${value} authors a minute, up from ${baseline}.`;
    return makeAlert({ kind: 'burst', subject: subject.slice(1), value, baseline, message, ...details });
  }
  const authors = new Set(lead.posts.flatMap(({ author, phrases }) => (hasPhrase(phrases, subject) && author) || []));
  const value = Math.round(authors.size * span.every);
  // The rise was counted for one word, and an author once a slot. The baseline keeps its proportion.
  const baseline = rounded((lead.usual * value) / lead.authors, 1);
  const count = `${span.every > 1 ? 'about ' : ''}${value} authors in ${lengthOf(to - from)}`;
  const message = `“${phraseLabel(subject)}” is rising: ${count}, up from ${baseline}.`;
  return makeAlert({ kind: 'story', subject, value, baseline, message, ...details });
}

function lengthOf(ms: number): string {
  if (ms === DAY) return 'a day';
  if (ms >= HOUR) return ms === HOUR ? 'an hour' : `${ms / HOUR} hours`;
  return ms === MINUTE ? 'a minute' : `${ms / MINUTE} minutes`;
}

/** The longest phrase that most uses of a word are part of. */
function phraseAround({ term, posts }: PostedRise): string {
  const phrases = countPhrases(posts, posts.length, SUBJECT_SHARE * posts.length);
  return phrases.findLast(({ phrase }) => hasPhrase(phrase, term))?.phrase ?? term;
}

function relatedTerms(
  subject: string,
  rises: readonly PostedRise[],
  posts: readonly SlotPost[],
  span: Span,
  { ratio }: RiseRule,
): string[] {
  const own = new Set(posts);
  const others = span.posts().filter((post) => !own.has(post));
  const ranked = rankPhrases(posts, others.slice(-OTHER_POSTS), 4 * MOST_TERMS)
    .filter(({ authors, expected }) => authors >= Math.max(2, ratio * expected))
    .map(({ phrase }) => phrase)
    .filter((phrase) => phrase.split(' ').some((word) => span.isAboveBaseline(word, ratio)));
  const bursts = rises.flatMap(({ kind, term }) => (kind === 'burst' ? term : []));
  const terms: string[] = [];
  const said = new Set(subject.split(' '));
  for (const term of [...bursts, ...ranked, ...rises.map((rise) => rise.term)]) {
    const words = term.split(' ');
    if (words.filter((word) => said.has(word)).length > words.length / 2) continue;
    terms.push(term);
    for (const word of words) said.add(word);
  }
  return terms.slice(0, MOST_TERMS);
}

/** The posts that have most of the story's terms for their length, each from another author and with another text. */
function mostTypical(posts: readonly SlotPost[], subject: string, terms: readonly string[]): SlotPost[] {
  const scored = posts.map((post) => {
    const { phrases } = post;
    const matches = 3 * Number(hasPhrase(phrases, subject)) + terms.filter((term) => hasPhrase(phrases, term)).length;
    // A few words make a post worth reading, and a heap of hashtags does not.
    const isProse = !textOf(phrases).startsWith('#') && textOf(phrases).split(' ').length > 3;
    return { post, score: (matches * (isProse ? 2 : 1)) / Math.sqrt(phrases.split(' ').length + 10) };
  });
  scored.sort((a, b) => b.score - a.score || a.post.time - b.post.time || (a.post.id < b.post.id ? -1 : 1));
  return distinctPosts(
    scored.map(({ post }) => post),
    MOST_POSTS,
  );
}

/** The first posts, up to `most`, that have neither the author nor nearly the text of an earlier one. */
export function distinctPosts(posts: readonly SlotPost[], most: number): SlotPost[] {
  const kept: { post: SlotPost; words: Set<string> }[] = [];
  for (const post of posts) {
    if (kept.length === most) break;
    const words = new Set(textOf(post.phrases).split(' '));
    words.delete(BREAK);
    const isRepeat = kept.some((other) => {
      const shared = [...words].filter((word) => other.words.has(word)).length;
      return other.post.author === post.author || shared >= SAME_TEXT * (words.size + other.words.size - shared);
    });
    if (!isRepeat) kept.push({ post, words });
  }
  return kept.map(({ post }) => post);
}
