import { Type } from '@sinclair/typebox';
import type { FastifyInstance } from 'fastify';
import type { Grid } from '../../api/panels.js';
import { GRID } from '../../api/run-panels.js';
import { runQuery } from '../../query/console.js';
import type { Store } from '../../store/store.js';
import { blameClient } from '../http-error.js';
import { exactRows } from '../panels/relations.js';
import { answers, only, whileWanted } from './schemas.js';

export const SQL = Type.String({ minLength: 1, maxLength: 50_000, description: 'One read-only DuckDB statement' });

export function addConsoleRoute(app: FastifyInstance, store: Store): void {
  const schema = {
    summary: 'Runs SQL over the streams and tables, within limits on time, memory and rows',
    body: only({ sql: SQL }),
    response: answers(GRID),
  };
  app.post<{ Body: { sql: string } }>('/api/query', { schema }, async ({ body }, reply): Promise<Grid> => {
    const { columns, rows, truncated } = await runQuery(store, body.sql, {}, whileWanted(reply)).catch(blameClient);
    return { columns, rows: exactRows(rows), truncated };
  });
}
