import { phraseLabel } from '../../api/phrases.js';
import { type PhrasePost, rankPhrases } from '../../phrases/rank.js';
import { compare, searchesOf, selectFound } from './compare.js';
import type { Panel } from './panel.js';
import { PHRASE_NEEDS } from './phrase-sample.js';

/** Of each search. It bounds the cost of ranking. */
const SAMPLE = 1500;
/** Asked for beyond the limit, to make up for a search's own words. */
const SPARE_PHRASES = 10;

/** That a search's posts have its own words tells nothing. */
function ownWordsOf(search: string): (phrase: string) => boolean {
  const terms: string[] = search.toLowerCase().match(/[\p{L}\p{M}\p{N}_]+\*?/gu) ?? [];
  const isOwn = (word: string): boolean =>
    terms.some((term) => (term.endsWith('*') ? word.startsWith(term.slice(0, -1)) : word === term));
  return (phrase) => (phraseLabel(phrase).match(/[\p{L}\p{M}\p{N}_]+/gu) ?? []).every(isOwn);
}

export const contrast: Panel<'contrast'> = {
  needs: [...compare.needs, ...PHRASE_NEEDS],
  async read(scope, { limit = 8, ...parameters }) {
    const searches = searchesOf(parameters);
    const rows = await scope.rows<{ place: number; json: string }>(`
      SELECT place, to_json(min_by({author: AUTHOR, phrases: coalesce(PHRASES, '')}, hash(ID), ${SAMPLE})) AS json
      FROM ${selectFound(scope, searches, 'RETWEET IS NOT true')} JOIN ${scope.wholeStream('PHRASESTREAM', scope.period)} USING (ID, ROWTIME)
      GROUP BY place`);
    const samples = searches.map((_, place): PhrasePost[] =>
      JSON.parse(rows.find((row) => row.place === place)?.json ?? '[]'),
    );
    return {
      ...scope.basis(scope.period),
      searches: searches.map((search, place) => {
        const [sample = [], isOwn] = [samples[place], ownWordsOf(search)];
        const ranked = rankPhrases(sample, samples.toSpliced(place, 1).flat(), limit + SPARE_PHRASES);
        const phrases = ranked.filter(({ phrase }) => !isOwn(phrase)).map(({ phrase, posts }) => ({ phrase, posts }));
        return { search, sampled: sample.length, phrases: phrases.slice(0, limit) };
      }),
    };
  },
};
