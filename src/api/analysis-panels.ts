import { Type } from '@sinclair/typebox';
import { basis, count, limit, nullable, oneOf, scopeParameters, search, time } from './fields.js';
import { polarity, sentiments, series, seriesParameters } from './post-panels.js';
import { GRAPH_NAMES, INTERACTIONS } from './scope.js';

const { Array: list, Number: number, Object: object, Optional: optional, String: text } = Type;

const another = search('Another search');
export const searches = {
  q1: search('A search, written like `search`'),
  q2: another,
  q3: another,
  q4: another,
  q5: another,
};

export const graphParameters = {
  ...scopeParameters,
  graph: optional(oneOf(GRAPH_NAMES, 'What the nodes are. The default is `hashtags`')),
  interaction: optional(oneOf(INTERACTIONS, 'Keeps one kind of edge between accounts')),
};

/** The panels of the views Links, Compare and Networks. */
export const ANALYSIS_PANELS = {
  links: {
    summary: 'The most shared links and domains, without tracking parameters',
    parameters: { ...scopeParameters, limit: limit(20, 500) },
    result: object({
      ...basis,
      shares: count('A post shares each of its links once'),
      links: list(
        object({
          link: text({ description: 'As a post gave it, so check its scheme before you follow it' }),
          domain: text(),
          posts: count(),
          authors: count('The distinct authors of those posts that are still stored'),
        }),
      ),
      domains: list(object({ domain: text(), shares: count(), links: count('Distinct links') })),
    }),
  },
  compare: {
    summary: 'Up to five searches side by side. Points with no post of any search are left out',
    parameters: { ...seriesParameters, ...searches },
    result: object({
      ...basis,
      step: series.step,
      searches: list(
        object({
          search: text(),
          posts: count(),
          share: nullable(number(), "Its part of the sum of all the searches' posts, from 0 to 1"),
          ...sentiments,
        }),
      ),
      points: list(
        object({ time: time(), posts: list(count()), polarity: list(polarity) }, { description: 'By search' }),
      ),
    }),
  },
  contrast: {
    summary: "The phrases that are commoner in each search's posts than in the others'. Retweets have none",
    parameters: { ...scopeParameters, ...searches, limit: limit(8, 50) },
    result: object({
      ...basis,
      searches: list(
        object({
          search: text(),
          sampled: count('The posts that were read: all of them, or an even sample of 1,500'),
          phrases: list(object({ phrase: text(), posts: count('Of those that were read') })),
        }),
      ),
    }),
  },
  graph: {
    summary: 'The core of the graph of hashtags used together, or of accounts that interact, with its communities',
    parameters: { ...graphParameters, limit: { ...limit(70, 200), description: 'The most nodes to return' } },
    result: object({
      ...basis,
      graph: oneOf(GRAPH_NAMES),
      nodes: list(
        object({
          id: text(),
          label: text({ description: "A hashtag, or an account's handle or else its id" }),
          count: count('Posts that use the hashtag with another, or interactions that the account received'),
          community: count('From 0, for the one with the largest counts'),
        }),
      ),
      edges: list(
        object({
          source: text(),
          target: text(),
          count: count('Posts with both hashtags, or interactions from `source` to `target`'),
          closeness: number({ description: "`count` over the geometric mean of the two nodes' sums of counts here" }),
        }),
      ),
    }),
  },
};
