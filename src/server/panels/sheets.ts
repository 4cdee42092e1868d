import type { PanelName, ParametersOf, ResultOf } from '../../api/panels.js';
import { toJson } from '../../common/json.js';
import { quoteName, quoteText } from '../../common/sql-text.js';
import type { PanelScope } from '../panel-scope.js';
import { selectGraph } from './graph.js';
import { selectPosts } from './posts.js';
import { findRelation, relationRows } from './relations.js';

const [TEXT, COUNT, NUMBER, TIME] = ['VARCHAR', 'BIGINT', 'DOUBLE', 'TIMESTAMP'] as const;
const SENTIMENTS = {
  negative: COUNT,
  neutral: COUNT,
  positive: COUNT,
  unscored: COUNT,
  polarity: NUMBER,
  margin: NUMBER,
};

/** SQL that gives these rows back, typed, for the export writers. */
function selectRows<Item>(rows: readonly Item[], columns: { [Name in keyof Item]?: string }): string {
  const entries = Object.entries(columns) as [string, string][];
  const shape = Object.fromEntries(entries.map(([name, type]) => [name, type === TIME ? COUNT : type]));
  const list = entries.map(([name, type]) => {
    const field = `item.${quoteName(name)}`;
    return `${type === TIME ? `epoch_ms(${field})` : field} AS ${quoteName(name)}`;
  });
  return `SELECT ${list} FROM (SELECT unnest(from_json(${quoteText(toJson(rows))}, ${quoteText(toJson([shape]))})) AS item)`;
}

/** How each panel's answer becomes one flat table. */
export const PANEL_SHEETS = {
  cloud: ({ words }) => selectRows(words, { tag: TEXT, count: COUNT, polarity: NUMBER }),
  countries: ({ countries }) => selectRows(countries, { code: TEXT, tagged: COUNT, estimated: COUNT }),
  places: ({ cells }) => selectRows(cells, { lon: NUMBER, lat: NUMBER, count: COUNT, town: TEXT, country: TEXT }),
  activity: ({ points }) =>
    selectRows(points, { time: TIME, posts: COUNT, retweets: COUNT, likes: COUNT, followers: COUNT }),
  reactions: ({ points }) =>
    selectRows(points, { time: TIME, likes: COUNT, retweets: COUNT, replies: COUNT, quotes: COUNT }),
  sentiment: ({ points }) => selectRows(points, { time: TIME, ...SENTIMENTS }),
  languages: ({ languages }) => selectRows(languages, { language: TEXT, posts: COUNT, ...SENTIMENTS, noModel: COUNT }),
  accounts: ({ accounts }) => selectRows(accounts, { author: TEXT, posts: COUNT }),
  links: ({ links }) => selectRows(links, { link: TEXT, domain: TEXT, posts: COUNT, authors: COUNT }),
  compare: ({ searches, points }) =>
    selectRows(
      points.flatMap(({ time, posts, polarity }) =>
        searches.map(({ search }, place) => ({ time, search, posts: posts[place], polarity: polarity[place] })),
      ),
      { time: TIME, search: TEXT, posts: COUNT, polarity: NUMBER },
    ),
  contrast: ({ searches }) =>
    selectRows(
      searches.flatMap(({ phrases, ...search }) => phrases.map((phrase) => ({ ...search, ...phrase }))),
      { search: TEXT, phrase: TEXT, posts: COUNT, sampled: COUNT },
    ),
  alerts: ({ alerts }) =>
    selectRows(
      alerts.map((alert) => ({ ...alert, terms: alert.terms.join(', ') })),
      {
        from: TIME,
        to: TIME,
        kind: TEXT,
        subject: TEXT,
        value: NUMBER,
        baseline: NUMBER,
        message: TEXT,
        terms: TEXT,
        mood: NUMBER,
      },
    ),
} satisfies { [Name in PanelName]?: (result: ResultOf<Name>) => string };

/** The panels whose export is every row that matches, and not only those on show. */
export const WHOLE_SHEETS = {
  posts: (scope, options) => `SELECT * REPLACE (epoch_ms(time) AS time) FROM (${selectPosts(scope, options)})`,
  graph: (scope, options) => {
    const { tables, sheet } = selectGraph(scope, options);
    return `${tables} ${sheet}`;
  },
  relation: ({ catalog }, { name }) => relationRows(findRelation(catalog, name)),
} satisfies { [Name in PanelName]?: (scope: PanelScope, parameters: ParametersOf<Name>) => string };
