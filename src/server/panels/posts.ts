import type { ParametersOf, ResultOf } from '../../api/panels.js';
import type { Range } from '../../api/scope.js';
import { HOUR, SECOND } from '../../common/time.js';
import { DEFAULT_NETWORK } from '../../post/post.js';
import { COUNTRY, IS_TAGGED, NETWORK, type Reading } from '../reading.js';

type Posts = ResultOf<'posts'>;

/** The latest posts are nearly always in the last moments of a period, which are far cheaper to search. */
const LOOK_BACKS = [10 * SECOND, HOUR / 6, Number.POSITIVE_INFINITY];

const ORDERS = {
  latest: 'ROWTIME DESC, _offset DESC',
  top: `coalesce(RETWEETCOUNT::BIGINT, 0) + coalesce(FAVORITECOUNT, 0) DESC, "USER".FOLLOWERSCOUNT DESC NULLS LAST,
        ROWTIME DESC, _offset DESC`,
};

/** The posts that a list may show, in no order. */
export function listedPosts(reading: Reading, range: Range, { order, scored }: ParametersOf<'posts'>): string {
  const conditions = ['TEXT IS NOT NULL', 'ID IS NOT NULL'];
  if (order === 'top') conditions.push('RETWEET IS NOT true');
  if (scored) conditions.push(`ID IN (SELECT ID FROM ${reading.wholeStream('SENTIMENTSTREAM', range)})`);
  return `(SELECT * FROM ${reading.posts(range)} WHERE ${conditions.join(' AND ')})`;
}

/** Gives rows of RAWSTREAM, all within `range`, the API's columns and their scores. */
export function describePosts(reading: Reading, posts: string, range: Range, order: keyof typeof ORDERS): string {
  const scores = reading.has('SENTIMENTSTREAM')
    ? `SELECT ID, ROWTIME, SENTIMENT, POLARITY, MODEL FROM ${reading.wholeStream('SENTIMENTSTREAM', range)}`
    : 'SELECT NULL::VARCHAR AS ID, 0 AS ROWTIME, NULL AS SENTIMENT, NULL AS POLARITY, NULL AS MODEL';
  return `
    SELECT ID AS id, ROWTIME AS time, ${NETWORK} AS network, "USER".NAME AS name, "USER".SCREENNAME AS author,
           TEXT AS text, LANG AS language, nullif(${COUNTRY}, '') AS country,
           NOT ${IS_TAGGED} AND ESTIMATEDCOUNTRYCODE IS NOT NULL AS estimated,
           RETWEETCOUNT AS retweets, FAVORITECOUNT AS likes, "USER".FOLLOWERSCOUNT AS followers,
           CASE WHEN regexp_matches(post.URL, '^https?://', 'i') THEN post.URL
                WHEN ${NETWORK} = '${DEFAULT_NETWORK}' AND regexp_full_match(ID, '[0-9]{1,20}')
                THEN 'https://x.com/i/status/' || ID END AS url,
           SENTIMENT AS sentiment, POLARITY AS polarity, MODEL AS model
    FROM ${posts} AS post LEFT JOIN (${scores}) USING (ID, ROWTIME)
    ORDER BY ${ORDERS[order]}`;
}

export async function readPosts(reading: Reading, parameters: ParametersOf<'posts'>): Promise<Posts> {
  const { order = 'latest', limit = 20 } = parameters;
  const { from, to } = reading.occupied(reading.period) ?? reading.period;

  // Choosing on narrow columns, then fetching the few wide rows, keeps the cost of a long period down.
  let chosen: { offset: number; time: number }[] = [];
  for (const lookBack of order === 'latest' ? LOOK_BACKS : LOOK_BACKS.slice(-1)) {
    const range = { from: Math.max(from, to - lookBack), to: reading.period.to };
    chosen = await reading.rows(
      `SELECT _offset AS offset, ROWTIME AS time FROM ${listedPosts(reading, range, parameters)}
       ORDER BY ${ORDERS[order]} LIMIT ${limit}`,
    );
    if (chosen.length === limit || range.from === from) break;
  }
  if (chosen.length === 0) return { ...reading.basis(reading.period), posts: [] };

  const times = chosen.map(({ time }) => Number(time));
  const range = { from: Math.min(...times), to: Math.max(...times) + 1 };
  const rows = `(SELECT * FROM ${reading.wholeStream('RAWSTREAM', range)}
                 WHERE _offset IN (${chosen.map(({ offset }) => offset)}))`;
  const posts = await reading.rows<Posts['posts'][number]>(
    `${describePosts(reading, rows, range, order)} LIMIT ${limit}`,
  );
  return { ...reading.basis(reading.period), posts };
}
