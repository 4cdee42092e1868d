import type { ParametersOf, ResultOf } from '../../api/panels.js';
import { type Dependent, type Need, needStream, needWindowedTable } from '../../common/needs.js';
import type { PanelScope } from '../panel-scope.js';
import type { Panel } from './panel.js';
import { readPhraseCloud } from './phrase-cloud.js';
import { PHRASE_NEEDS } from './phrase-sample.js';

type Cloud = ResultOf<'cloud'>;

const SOURCES = {
  english: { table: 'HASH_CLOUD', stream: 'ENGHASHSTREAM', tag: 'TAG' },
  all: { table: 'HASH_COUNT', stream: 'HASHSTREAM', tag: 'HASHTAG' },
} as const;

function needsOf(tags: Cloud['tags']): Need[] {
  const { table, stream, tag } = SOURCES[tags];
  return [needWindowedTable(table, tag, 'CT'), needStream(stream, 'ID', tag)];
}

/** Each cloud works without the others. */
export const CLOUD_NEEDS: Dependent[] = [
  { name: 'cloud', needs: needsOf('english') },
  { name: 'cloud of all posts', needs: needsOf('all') },
  { name: 'cloud of phrases', needs: PHRASE_NEEDS },
];

export const cloud: Panel<'cloud'> = { needs: [], read: readCloud };

const FEW_WORDS = 10;
/** Fewer recent uses than this are chance, not a rise. */
const RISING_USES = 8;

/** If a smaller share of posts has hashtags, they say too little of what the posts are about. */
const SCARCE = 0.4;

async function readCloud(scope: PanelScope, { terms, tags, limit = 80 }: ParametersOf<'cloud'>): Promise<Cloud> {
  if (terms === 'phrases') return readPhraseCloud(scope, limit);
  if (terms === 'auto' && scope.has(...PHRASE_NEEDS) && (await areHashtagsScarce(scope.again()))) {
    const phrases = await readPhraseCloud(scope.again(), limit);
    if (phrases.words.length > 0) return phrases;
  }
  return readHashtags(scope, tags, limit);
}

/** Filters are left out, so that the cloud stays of one kind while a reader narrows the posts. */
async function areHashtagsScarce(scope: PanelScope): Promise<boolean> {
  if (!scope.has(needStream('RAWSTREAM', 'HASHTAGENTITIES'))) return true;
  const [row] = await scope.rows<{ isScarce: boolean }>(
    `SELECT count(*) FILTER (len(HASHTAGENTITIES) > 0) < ${SCARCE} * count(*) AS isScarce
     FROM ${scope.wholeStream('RAWSTREAM', scope.period)}`,
  );
  return row?.isScarce ?? false;
}

async function readHashtags(scope: PanelScope, tags: Cloud['tags'] | undefined, limit: number): Promise<Cloud> {
  const asked = await readWords(scope, tags ?? 'english', limit);
  if (tags || asked.words.length >= Math.min(FEW_WORDS, limit) || !scope.has(...needsOf('all'))) return asked;
  const all = await readWords(scope.again(), 'all', limit);
  return all.words.length > 3 * asked.words.length ? all : asked;
}

async function readWords(scope: PanelScope, tags: Cloud['tags'], limit: number): Promise<Cloud> {
  const { table, stream, tag } = SOURCES[tags];
  scope.require(needsOf(tags));
  const range = scope.span(table);
  const { from, to } = scope.occupied(range) ?? range;
  const lastQuarter = to - Math.ceil((to - from) / 4);
  const counts = `SELECT ${tag} AS tag, sum(CT) AS count FROM ${scope.table(table, range)} GROUP BY 1`;

  const words = await scope.rows<Cloud['words'][number]>(`
    WITH uses AS MATERIALIZED (
      SELECT ${tag} AS tag, round(avg(POLARITY), 3) AS polarity,
             count_if(ROWTIME < ${lastQuarter}) AS early, count_if(ROWTIME >= ${lastQuarter}) AS late
      FROM ${scope.stream(stream, range)} LEFT JOIN ${scope.scores(range)} USING (ID, ROWTIME)
      WHERE ${tag} IS NOT NULL GROUP BY 1),
    top AS (${counts} ORDER BY count DESC, tag LIMIT ${limit}),
    overall AS (SELECT sum(early) AS all_early, sum(late) AS all_late FROM uses)
    SELECT tag, count, count AS weight, polarity,
           coalesce(late >= ${RISING_USES} AND late * all_early > 2 * early * all_late, false) AS rising
    FROM top LEFT JOIN uses USING (tag), overall
    ORDER BY count DESC, tag`);
  const openFrom = scope.openFrom(table, range);
  return { ...scope.basis(range), openFrom, terms: 'hashtags', tags, every: 1, baseline: null, words };
}
