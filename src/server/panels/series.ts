import type { ResultOf } from '../../api/panels.js';
import { type Range, SENTIMENTS, type StepName } from '../../api/scope.js';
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

/** The first row has no time. It is the total, which is there even when nothing else is. */
const selectSteps = (sums: string, rows: string, step: number): string =>
  `SELECT WINDOWSTART // ${step} * ${step} AS time, ${sums} FROM ${rows} GROUP BY ROLLUP (time) ORDER BY time NULLS FIRST`;

async function readSeries<Sums>(scope: PanelScope, table: string, sums: string, asked: StepName | undefined) {
  const range = scope.span(table);
  const windowMs = scope.window(table).sizeMs;
  const step = chooseStep(scope.occupied(range) ?? range, windowMs, POINTS, asked);

  const [first, ...points] = await scope.rows<Sums & { time: number }>(
    selectSteps(sums, scope.table(table, range), step),
  );
  const { time: _, ...total } = first as Sums & { time: null };
  return { ...scope.basis(range), step, openFrom: scope.openFrom(table, range), total, points };
}

async function readPrevious<Sums>(scope: PanelScope, table: string, sums: string): Promise<Sums | undefined> {
  const range = scope.span(table);
  const windowMs = scope.window(table).sizeMs;
  const earlier = scope.previous(range, range.to - range.from < windowMs ? 1 : windowMs);
  return earlier && (await scope.rows<Sums>(`SELECT ${sums} FROM ${scope.table(table, earlier)}`))[0];
}

/** The margin of each step, and under null that of the whole range. There are none unless the two tables line up. */
async function readMargins(scope: PanelScope, range: Range, step: number): Promise<Map<number | null, number | null>> {
  const { name } = NEED_LANGUAGES;
  if (!scope.has(NEED_LANGUAGES) || !scope.takesFilters(name)) return new Map();
  const { sizeMs, advanceMs } = scope.window(name);
  if (advanceMs !== sizeMs || sizeMs !== scope.window('SENTIMENT_COUNT').sizeMs) return new Map();
  const rows = await scope.rows<PolaritySums & { time: number | null }>(
    selectSteps(POLARITY_SUMS, scope.table(name, range), step),
  );
  return new Map(rows.map((row) => [row.time, marginOf(row)]));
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
    const series = await readSeries<SentimentSums>(scope, 'SENTIMENT_COUNT', SENTIMENT_SUMS, step);
    const previous = await readPrevious<SentimentSums>(scope, 'SENTIMENT_COUNT', SENTIMENT_SUMS);
    const margins = await readMargins(scope, series, series.step);
    return {
      ...series,
      ...scope.basis(series),
      total: { ...series.total, margin: margins.get(null) ?? null },
      previous: previous?.polarity ?? null,
      points: series.points.map((point) => ({ ...point, margin: margins.get(point.time) ?? null })),
    };
  },
};
