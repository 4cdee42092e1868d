import type { ResultOf } from '../../api/panels.js';
import { needStream, needWindowedTable } from '../../common/needs.js';
import type { Panel } from './panel.js';

type Links = Pick<ResultOf<'links'>, 'shares' | 'links' | 'domains'>;

export const links: Panel<'links'> = {
  needs: [needWindowedTable('LINK_COUNT', 'DOMAIN', 'LINK', 'CT'), needStream('LINKSTREAM', 'ID', 'AUTHOR', 'LINK')],
  async read(scope, { limit }) {
    const range = scope.span('LINK_COUNT');
    const [found] = await scope.rows<Links>(`
      WITH counts AS MATERIALIZED (
        SELECT DOMAIN AS domain, LINK AS link, sum(CT) AS posts FROM ${scope.table('LINK_COUNT', range)} GROUP BY ALL),
      top AS MATERIALIZED (FROM counts ORDER BY posts DESC, link LIMIT ${limit}),
      sharers AS (
        SELECT LINK AS link, count(DISTINCT AUTHOR) AS authors FROM ${scope.stream('LINKSTREAM', range)}
        WHERE LINK IN (SELECT link FROM top) GROUP BY ALL),
      domains AS (
        SELECT domain, sum(posts) AS shares, count(*) AS links FROM counts
        GROUP BY ALL ORDER BY shares DESC, domain LIMIT ${limit})
      SELECT (SELECT coalesce(sum(posts), 0) FROM counts) AS shares,
             (SELECT coalesce(list({link: link, domain: domain, posts: posts, authors: coalesce(authors, 0)}
                                   ORDER BY posts DESC, link), [])
              FROM top LEFT JOIN sharers USING (link)) AS links,
             (SELECT coalesce(list(domains ORDER BY shares DESC, domain), []) FROM domains) AS domains`);
    return { ...scope.basis(range), ...(found as Links) };
  },
};
