import type { ResultOf } from '../../api/panels.js';
import { SENTIMENTS, type StepName } from '../../api/scope.js';
import { needWindowedTable } from '../../common/needs.js';
import type { PanelScope } from '../panel-scope.js';
import { chooseStep } from '../period.js';
import { NEED_LANGUAGES } from './languages.js';
import { marginOf, POLARITY_SUMS, type PolaritySums } from './margin.js';
import type { Panel } from './panel.js';

type Activity = ResultOf<'activity'>;
type Reactions = ResultOf<'reactions'>;
type SentimentSums = Omit<ResultOf<'sentiment'>['total'], 'margin'>;

const POINTS = 130;
const MOST_GAPS = 200;

const sumOf = (column: string, name: string, where = 'true'): string =>
  `coalesce(sum(${column}) FILTER (${where}), 0) AS ${name}`;

const ENGAGEMENT_SUMS = ['posts', 'retweets', 'likes', 'followers'].map((name) => sumOf(name, name)).join();
const REACTION_SUMS = ['likes', 'retweets', 'replies', 'quotes'].map((name) => sumOf(name, name)).join();
const SENTIMENT_SUMS = `
  ${SENTIMENTS.map((name) => sumOf('CT', name, `SENTIMENT = '${name}'`))},
  round(sum(POLARITY_THOUSANDTHS) / 1000 / sum(CT) FILTER (SENTIMENT <> 'unscored'), 4) AS polarity`;

/** What to add up, by table. */
type SumsByTable = Record<string, string>;

/** The sums of the first table, and beside them those of any other. One query reads all, so the filters run once. */
async function readSeries<Sums>(
  scope: PanelScope,
  table: string,
  sums: string,
  asked?: StepName,
  others: SumsByTable = {},
) {
  const range = scope.span(table);
  const windowMs = scope.window(table).sizeMs;
  const step = chooseStep(scope.occupied(range) ?? range, windowMs, POINTS, asked);

  // The first row, at the time -1, is the total, which is there even when nothing else is.
  const [own, ...beside] = Object.entries({ [table]: sums, ...others }).map(
    ([name, columns]) => `(
      SELECT coalesce(start, -1) AS time, ${columns}
      FROM (SELECT *, WINDOWSTART // ${step} * ${step} AS start FROM ${scope.table(name, range)}) GROUP BY ROLLUP (start))`,
  );
  const [first, ...points] = await scope.rows<Sums & { time: number }>(
    `FROM ${own} ${beside.map((rows) => `LEFT JOIN ${rows} USING (time)`).join(' ')} ORDER BY time`,
  );
  const { time: _, ...total } = first as Sums & { time: number };
  return { ...scope.basis(range), step, openFrom: scope.openFrom(table, range), total, points };
}

async function readPrevious<Sums>(scope: PanelScope, table: string, sums: string): Promise<Sums | undefined> {
  const range = scope.span(table);
  const windowMs = scope.window(table).sizeMs;
  const earlier = scope.previous(range, range.to - range.from < windowMs ? 1 : windowMs);
  return earlier && (await scope.rows<Sums>(`SELECT ${sums} FROM ${scope.table(table, earlier)}`))[0];
}

/** There are no margins unless the two tables line up. */
function marginSums(scope: PanelScope): SumsByTable {
  const { name } = NEED_LANGUAGES;
  if (!scope.has(NEED_LANGUAGES) || !scope.takesFilters(name)) return {};
  const { sizeMs, advanceMs } = scope.window(name);
  return advanceMs === sizeMs && sizeMs === scope.window('SENTIMENT_COUNT').sizeMs ? { [name]: POLARITY_SUMS } : {};
}

function withMargin<Row extends Partial<PolaritySums>>({ scored = 0, polarities = 0, squares = 0, ...row }: Row) {
  return { ...row, margin: marginOf({ scored, polarities, squares }) };
}

export const activity: Panel<'activity'> = {
  needs: [needWindowedTable('ENGAGEMENT', 'POSTS', 'RETWEETS', 'LIKES', 'FOLLOWERS')],
  async read(scope, { step }) {
    const series = await readSeries<Activity['total']>(scope, 'ENGAGEMENT', ENGAGEMENT_SUMS, step);
    const previous = await readPrevious<Activity['total']>(scope, 'ENGAGEMENT', ENGAGEMENT_SUMS);
    const gaps = await scope.rows<Activity['gaps'][number]>(
      `SELECT started AS "from", ended AS "to", source, reason FROM warble.gaps
       WHERE ended > ${series.from} AND started < ${series.to} ORDER BY ended - started DESC, started LIMIT ${MOST_GAPS}`,
    );
    return { ...series, previous: previous?.posts ?? null, gaps };
  },
};

export const reactions: Panel<'reactions'> = {
  needs: [needWindowedTable('REACTION_COUNT', 'LIKES', 'RETWEETS', 'REPLIES', 'QUOTES')],
  read: (scope, { step }) => readSeries<Reactions['total']>(scope, 'REACTION_COUNT', REACTION_SUMS, step),
};

export const sentiment: Panel<'sentiment'> = {
  needs: [needWindowedTable('SENTIMENT_COUNT', 'SENTIMENT', 'CT', 'POLARITY_THOUSANDTHS')],
  async read(scope, { step }) {
    type Sums = SentimentSums & Partial<PolaritySums>;
    const series = await readSeries<Sums>(scope, 'SENTIMENT_COUNT', SENTIMENT_SUMS, step, marginSums(scope));
    const previous = await readPrevious<SentimentSums>(scope, 'SENTIMENT_COUNT', SENTIMENT_SUMS);
    return {
      ...series,
      total: withMargin(series.total),
      previous: previous?.polarity ?? null,
      points: series.points.map(withMargin),
    };
  },
};
