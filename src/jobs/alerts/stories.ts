// Makes one alert of the hashtags and words that rise in the same posts.
import { type Dependent, findLack, needWindowedTable } from '../../common/needs.js';
import { NEED_PHRASE_POSTS, NEED_PHRASES } from '../../phrases/sql.js';
import { WEAK_WORDS } from '../../phrases/stop-words.js';
import { type Alert, listRecentAlerts } from './alert.js';
import { describeStory, distinctPosts, type PostedRise } from './describe.js';
import { type Detector, QUIET_MS } from './detector.js';
import { findHashtagRises, NEED_TAGGED_POSTS, readTaggedPosts } from './hashtag-rises.js';
import { withMoods } from './moods.js';
import type { Rise, RiseRule } from './rise.js';
import { SCALES, type SlotPost, Slots } from './slots.js';
import { judgeWords, Span } from './word-rises.js';

export const STORY_ALERTS: Dependent = {
  name: 'alerts',
  needs: [needWindowedTable('HASH_AUTHORS', 'HASHTAG', 'AUTHORS', 'CT'), needWindowedTable('ENGAGEMENT', 'POSTS')],
};

/** A rise belongs to a story if this share of its posts have the story's terms. */
const SHARED_POSTS = 0.35;
/** Great news makes hundreds of words rise. This many of a slot's are enough to find every story. */
const MOST_RISES = 40;
const LONGEST_QUIET_MS = Math.max(...SCALES.map(({ quietMs }) => quietMs));

/** The rises that end with one slot. */
interface Moment {
  end: number;
  slots: Slots;
  rises: Rise[];
  /** The ids of each burst's posts. */
  tagged: ReadonlyMap<string, ReadonlySet<string>>;
}

export function storyDetector(rule: RiseRule): Detector {
  const scales = SCALES.map((scale) => new Slots(scale));
  return {
    ...STORY_ALERTS,
    kinds: ['burst', 'story'],
    rule: `stories of ${rule.authors} authors, ${rule.ratio} times`,
    volume: { table: 'ENGAGEMENT', column: 'posts' },
    awaits: [NEED_PHRASE_POSTS.name],
    async detect(session, step) {
      // A user's own ksql/ may have no phrases. Its hashtags still burst.
      const hasPhrases = !findLack([NEED_PHRASES, NEED_PHRASE_POSTS], step.relations);
      const bursts = await findHashtagRises(session, step, rule);
      const tagged = await readTaggedPosts(session, findLack([NEED_TAGGED_POSTS], step.relations) ? [] : bursts);
      const moments: Moment[] = [];
      for (const slots of scales) {
        const ends = hasPhrases ? await slots.read(session, step, step.isLast) : [];
        const rises = new Map(ends.map((end) => [end, judgeWords(end, slots, rule)]));
        if (slots === scales[0])
          for (const burst of bursts) rises.set(burst.to, [...(rises.get(burst.to) ?? []), burst]);
        for (const [end, some] of rises) if (some.length > 0) moments.push({ end, slots, rises: some, tagged });
      }

      const earlier = moments.length > 0 ? await listRecentAlerts(session, step.from, LONGEST_QUIET_MS) : [];
      const known = earlier.filter(({ kind }) => kind !== 'sentiment');
      const alerts: Alert[] = [];
      for (const moment of moments.sort((a, b) => a.end - b.end))
        alerts.push(...findStories(moment, [...known, ...alerts], rule));
      for (const slots of scales) slots.trim();
      return withMoods(session, step.relations, alerts);
    },
  };
}

/** The words and hashtags by which an alert's posts are known. */
function wordsOf({ kind, subject, terms }: Alert): string[] {
  const words = [...(kind === 'burst' ? [] : subject.split(' ')), ...terms.flatMap((term) => term.split(' '))];
  return [...(kind === 'burst' ? [`#${subject}`] : []), ...words.filter((word) => !WEAK_WORDS.has(word))];
}

const hasAny = ({ phrases }: SlotPost, words: ReadonlySet<string>): boolean =>
  phrases.split(' ').some((word) => words.has(word));

/** Whether a rise is part of a story that has these words, and these posts besides. */
function belongsTo({ term, posts }: PostedRise, words: ReadonlySet<string>, own?: ReadonlySet<SlotPost>): boolean {
  if (words.has(term)) return true;
  const shared = posts.filter((post) => own?.has(post) || hasAny(post, words));
  return shared.length > 0 && shared.length >= SHARED_POSTS * posts.length;
}

function findStories({ end, slots, rises, tagged }: Moment, earlier: readonly Alert[], rule: RiseRule): Alert[] {
  const toldWithin = (quietMs: number): Set<string>[] =>
    earlier.filter(({ to }) => end - to < quietMs).map((alert) => new Set(wordsOf(alert)));
  const told = { burst: toldWithin(QUIET_MS), story: toldWithin(slots.scale.quietMs) };
  // A burst comes before the same hashtag as a word, and its shorter span before its longer one.
  const firsts = new Map<string, Rise>();
  for (const kind of ['burst', 'story'])
    for (const rise of rises) if (rise.kind === kind && !firsts.has(rise.term)) firsts.set(rise.term, rise);

  let untold = [...firsts.values()]
    .filter(({ kind, term }) => !told[kind].some((words) => words.has(term)))
    .sort((a, b) => b.surprise - a.surprise || (a.term < b.term ? -1 : 1))
    .filter(({ kind }, place) => kind === 'burst' || place < MOST_RISES)
    .map((rise): PostedRise => {
      const span = new Span(slots, { from: rise.from, to: rise.to });
      const only = new Set([rise.term]);
      const hasTerm = (post: SlotPost): boolean | undefined =>
        rise.kind === 'burst'
          ? tagged.get(rise.term)?.has(post.id)
          : post.phrases.includes(rise.term) && hasAny(post, only);
      return { ...rise, span, posts: span.posts().filter(hasTerm) };
    })
    .filter((rise) => !told[rise.kind].some((words) => belongsTo(rise, words)))
    .filter((rise) => rise.kind === 'burst' || isFromMany(rise, rule));

  const alerts: Alert[] = [];
  for (let [first] = untold; first; [first] = untold) {
    const [words, own] = [new Set([first.term]), new Set(first.posts)];
    const members = untold.filter((rise) => belongsTo(rise, words, own) && words.add(rise.term));
    const alert = describeStory(members, rule);
    for (const word of wordsOf(alert)) words.add(word);
    untold = untold.filter((rise) => !belongsTo(rise, words));
    alerts.push(alert);
  }
  return alerts;
}

/** A slot counts an author or a text once. This does so for the whole span, and sees through small changes to a text. */
function isFromMany({ posts }: PostedRise, { authors }: RiseRule): boolean {
  const accounts = new Set(posts.flatMap(({ author }) => author ?? []));
  return accounts.size >= 2 * authors && distinctPosts(posts, authors).length >= authors;
}
