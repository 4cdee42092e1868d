import type { ParametersOf, ResultOf } from '../../api/panels.js';
import type { Reading } from '../reading.js';

type Cloud = ResultOf<'cloud'>;

const SOURCES = {
  english: { table: 'HASH_CLOUD', stream: 'ENGHASHSTREAM', tag: 'TAG' },
  all: { table: 'HASH_COUNT', stream: 'HASHSTREAM', tag: 'HASHTAG' },
} as const;

const FEW_WORDS = 10;
/** Fewer recent uses than this are chance, not a rise. */
const RISING_USES = 8;

export async function readCloud(reading: Reading, { tags, limit = 80 }: ParametersOf<'cloud'>): Promise<Cloud> {
  const cloud = await readWords(reading, tags ?? 'english', limit);
  if (tags || cloud.words.length >= Math.min(FEW_WORDS, limit) || !reading.has('HASHSTREAM')) return cloud;
  if (!reading.filtered && !reading.has('HASH_COUNT')) return cloud;
  const all = await readWords(reading.again(), 'all', limit);
  return all.words.length > 3 * cloud.words.length ? all : cloud;
}

async function readWords(reading: Reading, tags: Cloud['tags'], limit: number): Promise<Cloud> {
  const { table, stream, tag } = SOURCES[tags];
  const covered = reading.cover(table);
  const range = covered ?? reading.period;
  const { from, to } = reading.occupied(range) ?? range;
  const counts = covered
    ? `SELECT ${tag} AS tag, sum(CT) AS count FROM ${reading.table(table, range)} GROUP BY 1`
    : 'SELECT tag, count(*) AS count FROM uses GROUP BY 1';
  const scores = reading.has('SENTIMENTSTREAM')
    ? reading.wholeStream('SENTIMENTSTREAM', range)
    : '(SELECT NULL::VARCHAR AS ID, NULL::DOUBLE AS POLARITY)';

  const words = await reading.rows<Cloud['words'][number]>(`
    WITH uses AS MATERIALIZED (
      SELECT ID, ${tag} AS tag, ROWTIME >= ${to - (to - from) / 4} AS recent
      FROM ${reading.stream(stream, range)} WHERE ${tag} IS NOT NULL),
    top AS MATERIALIZED (${counts} ORDER BY count DESC, tag LIMIT ${limit}),
    top_uses AS MATERIALIZED (SELECT * FROM uses SEMI JOIN top USING (tag)),
    moods AS (SELECT tag, round(avg(POLARITY), 3) AS polarity FROM top_uses JOIN ${scores} USING (ID) GROUP BY tag),
    paces AS (SELECT tag, count_if(recent) AS late, count_if(NOT recent) AS early FROM top_uses GROUP BY tag),
    overall AS (SELECT count_if(recent) AS all_late, count_if(NOT recent) AS all_early FROM uses)
    SELECT tag, count, polarity,
           coalesce(late >= ${RISING_USES} AND late * all_early > 2 * early * all_late, false) AS rising
    FROM top LEFT JOIN moods USING (tag) LEFT JOIN paces USING (tag), overall
    ORDER BY count DESC, tag`);
  return { ...reading.basis(range), openFrom: reading.openFrom(table, range), tags, words };
}
