import type { ResultOf } from '../../api/panels.js';
import { HOUR } from '../../common/time.js';
import { rankPhrases } from '../../phrases/rank.js';
import type { PanelScope } from '../panel-scope.js';
import { PHRASE_NEEDS, readPhraseSample } from './phrase-sample.js';

/** A short period is compared with this much time before it, and a longer one with as much as its own length. */
const SHORTEST_BASELINE_MS = HOUR;
/** A baseline needs this many posts, and this share of the period's, or chance would decide what rises. */
const LEAST_BASELINE = { posts: 200, share: 0.25 };
const MOST_BASELINE_POSTS = 8000;
/** Fewer authors than this are chance, not a rise. */
const RISING_AUTHORS = 8;

export async function readPhraseCloud(scope: PanelScope, limit: number): Promise<ResultOf<'cloud'>> {
  scope.require(PHRASE_NEEDS);
  const { from, to } = scope.period;
  const earlier = { from: Math.max(from - Math.max(to - from, SHORTEST_BASELINE_MS), 0), to: from };
  const { posts, total, every } = await readPhraseSample(scope, { from, to }, { scored: true });
  const before = await readPhraseSample(scope, earlier, { most: MOST_BASELINE_POSTS });
  const hasBaseline = before.total >= Math.max(LEAST_BASELINE.posts, LEAST_BASELINE.share * total);
  const words = rankPhrases(posts, hasBaseline ? before.posts : [], limit).map((ranked) => ({
    tag: ranked.phrase,
    count: ranked.posts * every,
    weight: Number(ranked.weight.toPrecision(4)),
    polarity: ranked.polarity && Number(ranked.polarity.toFixed(3)),
    rising: hasBaseline && ranked.authors >= Math.max(RISING_AUTHORS, 2 * ranked.expected),
  }));
  const baseline = hasBaseline ? earlier : null;
  return { ...scope.basis({ from, to }), openFrom: null, terms: 'phrases', tags: 'all', every, baseline, words };
}
