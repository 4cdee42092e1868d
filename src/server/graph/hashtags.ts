import { needWindowedTable } from '../../common/needs.js';
import type { GraphKind } from './graph.js';

const TABLE = 'HASH_LIST_COUNT';

/** An edge counts the posts that have both hashtags. The core is the hashtags most often used with another. */
export const hashtagGraph: GraphKind = {
  needs: [needWindowedTable(TABLE, 'HASHTAGS', 'CT')],
  select(scope, { limit }) {
    const range = scope.span(TABLE);
    const tables = `
      WITH lists AS (
        SELECT row_number() OVER () AS list, list_distinct(string_split(HASHTAGS, ' #')) AS tags, posts
        FROM (SELECT HASHTAGS, sum(CT)::BIGINT AS posts FROM ${scope.table(TABLE, range)} GROUP BY ALL)),
      uses AS MATERIALIZED (SELECT list, unnest(tags) AS id, posts FROM lists WHERE len(tags) > 1),
      nodes AS MATERIALIZED (
        SELECT id, id AS label, sum(posts)::BIGINT AS count FROM uses GROUP BY id
        ${limit ? `ORDER BY count DESC, id LIMIT ${limit}` : ''}),
      kept AS MATERIALIZED (FROM uses SEMI JOIN nodes USING (id)),
      edges AS (
        SELECT a.id AS source, b.id AS target, sum(a.posts)::BIGINT AS count
        FROM kept a JOIN kept b ON a.list = b.list AND a.id < b.id GROUP BY ALL)`;
    return { range, isOfAccounts: false, tables, sheet: 'FROM edges ORDER BY count DESC, source, target' };
  },
};
