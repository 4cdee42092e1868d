import type { ResultOf } from '../../api/panels.js';
import { needStream, needWindowedTable } from '../../common/needs.js';
import { CELLS_TABLE, gridOf, NEED_CELLS } from '../../jobs/map-grid.js';
import { NETWORK } from '../panel-scope.js';
import { nearestTown } from '../towns.js';
import type { Panel } from './panel.js';

type Accounts = ResultOf<'accounts'>;
type Places = ResultOf<'places'>;
type Facets = ResultOf<'facets'>;

const MOST_CHOICES = 100;

export const accounts: Panel<'accounts'> = {
  needs: [needWindowedTable('COUNT_USER_VERIFIED', 'USER_SCREENNAME', 'COUNT_TWEETS')],
  async read(scope, { limit }) {
    const range = scope.span('COUNT_USER_VERIFIED');
    const rows = await scope.rows<Accounts['accounts'][number]>(
      `SELECT USER_SCREENNAME AS author, sum(COUNT_TWEETS) AS posts FROM ${scope.table('COUNT_USER_VERIFIED', range)}
       GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT ${limit}`,
    );
    return { ...scope.basis(range), accounts: rows };
  },
};

export const places: Panel<'places'> = {
  needs: [NEED_CELLS],
  async read(scope, { limit }) {
    const range = scope.span(CELLS_TABLE);
    const grid = gridOf(scope.relation(CELLS_TABLE));
    const rows = await scope.rows<Places['cells'][number] & Pick<Places, 'posts' | 'cellCount'>>(
      `SELECT LON_CELL / ${grid.lon} AS lon, LAT_CELL / ${grid.lat} AS lat, sum(CT) AS count,
              sum(sum(CT)) OVER () AS posts, count(*) OVER () AS cellCount
       FROM ${scope.table(CELLS_TABLE, range)} GROUP BY LON_CELL, LAT_CELL ORDER BY 3 DESC, 1, 2 LIMIT ${limit}`,
    );
    const { posts = 0, cellCount = 0 } = rows[0] ?? {};
    const cellSize = { lon: 1 / grid.lon, lat: 1 / grid.lat };
    const cells = rows.map(({ lon, lat, count }) => {
      const town = nearestTown({ lon: lon + cellSize.lon / 2, lat: lat + cellSize.lat / 2 });
      return { lon, lat, count, town: town?.name ?? null, country: town?.country ?? null };
    });
    return { ...scope.basis(range), posts, cellCount, cellSize, cells };
  },
};

export const facets: Panel<'facets'> = {
  needs: [needStream('RAWSTREAM', 'NETWORK', 'LANG')],
  async read(scope) {
    const choices = (value: string): Promise<Facets['networks']> =>
      scope.rows(
        `SELECT ${value} AS value, count(*) AS count FROM ${scope.posts(scope.period)} WHERE value <> ''
         GROUP BY value ORDER BY count DESC, value LIMIT ${MOST_CHOICES}`,
      );
    return { networks: await choices(NETWORK), languages: await choices('LANG'), ...scope.basis(scope.period) };
  },
};
