import type { Range } from '../../api/scope.js';
import type { Need } from '../../common/needs.js';
import type { PhrasePost } from '../../phrases/rank.js';
import { inSampleSql, NEED_PHRASES } from '../../phrases/sql.js';
import type { PanelScope } from '../panel-scope.js';

export const PHRASE_NEEDS: Need[] = [NEED_PHRASES];

export interface PhraseSample {
  posts: PhrasePost[];
  /** How many posts the sample stands for. */
  total: number;
  /** It has one post in this many. */
  every: number;
}

interface Options {
  /** Up to this many posts are read whole. Of more, the sample has under a third as many, to make up for the longer scan. */
  most?: number;
  /** Whether the posts get their polarities. */
  scored?: boolean;
}

/** The phrases of the posts that pass the filters, or of an even sample of them, which bounds the cost of ranking. */
export async function readPhraseSample(
  scope: PanelScope,
  range: Range,
  { most = 15_000, scored = false }: Options = {},
): Promise<PhraseSample> {
  const rows = scope.stream('PHRASESTREAM', range);
  const sampled = (some: string): string => `(FROM ${some} WHERE ${inSampleSql('(SELECT every FROM size)')})`;
  const scores = scored
    ? `LEFT JOIN (SELECT ID, ROWTIME, any_value(POLARITY) AS POLARITY
                  FROM ${sampled(scope.scores(range))} SEMI JOIN picked USING (ID) GROUP BY ALL) USING (ID, ROWTIME)`
    : '';
  // One text of JSON crosses from DuckDB several times faster than a value at a time.
  const [{ total = 0, every = 1, json = '' } = {}] = await scope.rows<{ total: number; every: number; json: string }>(`
    WITH size AS MATERIALIZED (
      SELECT count(*) AS total, if(total <= ${most}, 1, ceil(total / ${0.3 * most}))::UBIGINT AS every FROM ${rows}),
    picked AS MATERIALIZED ${sampled(rows)},
    sample AS (
      SELECT string_agg(json_array(AUTHOR, coalesce(PHRASES, ''), ${scored ? 'POLARITY' : 'NULL'}), ',' ORDER BY ROWTIME, ID) AS json
      FROM picked ${scores})
    SELECT total, every, coalesce(json, '') AS json FROM size, sample`);
  const values = JSON.parse(`[${json}]`) as [string | null, string, number | null][];
  return { posts: values.map(([author, phrases, polarity]) => ({ author, phrases, polarity })), total, every };
}
