import type { ParametersOf, ResultOf } from '../../api/panels.js';
import { SENTIMENTS, type Sentiment } from '../../api/scope.js';
import { SEARCH_KEYS } from '../../api/search.js';
import { needStream } from '../../common/needs.js';
import { SECOND } from '../../common/time.js';
import { HttpError } from '../http-error.js';
import type { PanelScope } from '../panel-scope.js';
import { chooseStep } from '../period.js';
import { marginOf, type PolaritySums } from './margin.js';
import type { Panel } from './panel.js';

type Compare = ResultOf<'compare'>;
type Sums = PolaritySums & Record<'posts' | Sentiment, number>;

const POINTS = 130;
const NONE: Sums = {
  posts: 0,
  negative: 0,
  neutral: 0,
  positive: 0,
  unscored: 0,
  scored: 0,
  polarities: 0,
  squares: 0,
};

export function searchesOf(parameters: Pick<ParametersOf<'compare'>, (typeof SEARCH_KEYS)[number]>): string[] {
  const searches = SEARCH_KEYS.flatMap((key) => parameters[key] ?? []);
  if (searches.length === 0) throw new HttpError(400, 'There is nothing to compare. Give searches as "q1" to "q5".');
  return searches;
}

/** SQL for the ID and ROWTIME of each post that a search finds, and that search's index as `place`. */
export function selectFound(scope: PanelScope, searches: readonly string[], where = 'true'): string {
  const { period } = scope;
  // A join, as DuckDB would copy the searches into a condition on their bits, and run them twice.
  return `(
    SELECT ID, ROWTIME, place
    FROM (SELECT ID, ROWTIME, ${scope.searchBits(searches, period)} AS bits FROM ${scope.posts(period)} WHERE ${where})
    JOIN (FROM range(${1 << searches.length}) sets(bits), range(${searches.length}) places(place)
          WHERE bits & (1 << place) > 0) USING (bits))`;
}

const polarityOf = ({ scored, polarities }: Sums): number | null =>
  scored > 0 ? Number((polarities / scored).toFixed(4)) : null;

async function readCompare(scope: PanelScope, parameters: ParametersOf<'compare'>): Promise<Compare> {
  const searches = searchesOf(parameters);
  const { period } = scope;
  const step = chooseStep(scope.occupied(period) ?? period, SECOND, POINTS, parameters.step);
  // The rows with no time are the totals.
  const rows = await scope.rows<Sums & { place: number; time: number | null }>(`
    SELECT place, time, count(*) AS posts,
           ${SENTIMENTS.map((name) => `count(*) FILTER (SENTIMENT = '${name}') AS ${name}`)},
           count(POLARITY) AS scored, coalesce(sum(POLARITY), 0) AS polarities, coalesce(sum(POLARITY * POLARITY), 0) AS squares
    FROM (SELECT *, ROWTIME // ${step} * ${step} AS time FROM ${selectFound(scope, searches)})
    LEFT JOIN ${scope.scores(period)} USING (ID, ROWTIME)
    GROUP BY place, ROLLUP (time) ORDER BY time`);

  const byTime = new Map<number | null, Sums[]>([[null, searches.map(() => NONE)]]);
  for (const row of rows) byTime.set(row.time, (byTime.get(row.time) ?? searches.map(() => NONE)).with(row.place, row));
  const totals = byTime.get(null) ?? [];
  const voice = totals.reduce((sum, { posts }) => sum + posts, 0);
  return {
    ...scope.basis(period),
    step,
    searches: searches.map((search, place) => {
      const sums = totals[place] ?? NONE;
      const { posts, negative, neutral, positive, unscored } = sums;
      const share = voice > 0 ? Number((posts / voice).toFixed(4)) : null;
      const sentiment = { negative, neutral, positive, unscored, polarity: polarityOf(sums), margin: marginOf(sums) };
      return { search, posts, share, ...sentiment };
    }),
    points: [...byTime].flatMap(([time, sums]) =>
      time === null ? [] : { time, posts: sums.map(({ posts }) => posts), polarity: sums.map(polarityOf) },
    ),
  };
}

export const compare: Panel<'compare'> = {
  needs: [needStream('RAWSTREAM', 'ID', 'TEXT', 'RETWEET')],
  read: readCompare,
};
