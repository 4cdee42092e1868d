import { expect, it } from 'vitest';
import { countPhrases, hasPhrase } from '../../src/phrases/count.js';
import { rankPhrases } from '../../src/phrases/rank.js';
import { Random } from '../../src/sources/synthetic/random.js';

let serial = 0;
/** Each has an author and a word of its own. */
const said = (count, phrases, fields = {}) =>
  Array.from({ length: count }, () => ({ author: `a${++serial}`, phrases: `${phrases} | own${serial}`, ...fields }));
const ranked = (posts, baseline = []) => rankPhrases(posts, baseline, 10).map(({ phrase }) => phrase);

it('ranks by the rise above the baseline, and leaves out what has not risen', () => {
  const now = [...said(100, 'bitcoin'), ...said(40, 'mining'), ...said(20, 'halving')];
  expect(ranked(now)).toEqual(['bitcoin', 'mining', 'halving']);
  expect(ranked(now, [...said(270, 'bitcoin'), ...said(50, 'mining')])).toEqual(['halving', 'mining']);
});

it('with no baseline, puts a rare word before a somewhat commoner everyday one', () => {
  expect(ranked([...said(30, 'family'), ...said(20, 'eruption'), ...said(50, 'good')])).toEqual(['eruption', 'family']);
});

it('counts one account, or one text with changing hashtags, as one author', () => {
  const copies = said(50, '').map((post, place) => ({ ...post, phrases: `lottery | #tag${place}` }));
  const posts = [...said(50, 'casino', { author: 'spammer' }), ...copies, ...said(5, 'eruption', { polarity: -0.5 })];
  const [first, ...others] = rankPhrases(posts, [], 10);
  expect(first).toMatchObject({ phrase: 'eruption', posts: 5, authors: 5, polarity: -0.5 });
  expect(others.map(({ posts, authors }) => [posts, authors])).toEqual([
    [50, 1],
    [50, 1],
  ]);
});

it('lets a phrase stand for its words, unless they also go without it', () => {
  const posts = [...said(20, 'new york'), ...said(10, 'boulder creek'), ...said(60, 'boulder')];
  expect(ranked(posts)).toEqual(['boulder', 'new york', 'boulder creek']);
});

it('has something to show for one post, and nothing for none', () => {
  expect(ranked([{ author: null, phrases: 'eruption | #etna' }]).sort()).toEqual(['#etna', 'eruption']);
  expect(ranked([])).toEqual([]);
});

it('finds the same posts for each phrase as a search of their text', () => {
  const random = new Random(1, 'post', 0);
  const words = () => Array.from({ length: 9 }, () => random.pick(['aa', 'bb', 'cc', '|']));
  const posts = Array.from({ length: 200 }, () => ({ author: null, phrases: words().join(' ') }));
  const counts = countPhrases(posts, 150, 2);
  expect(counts.filter(({ phrase }) => phrase.split(' ').length === 3)).toHaveLength(27);
  for (const { phrase, places } of counts)
    expect(places).toEqual(posts.flatMap(({ phrases }, place) => (hasPhrase(phrases, phrase) ? place : [])));
});
