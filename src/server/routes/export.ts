import type { Readable } from 'node:stream';
import type { TProperties } from '@sinclair/typebox';
import type { FastifyInstance, FastifyReply } from 'fastify';
import { graphParameters } from '../../api/analysis-panels.js';
import { keysOf, oneOf } from '../../api/fields.js';
import { PANELS } from '../../api/panels.js';
import type { Scope } from '../../api/scope.js';
import { EXPORT_FORMATS, type ExportFormat, MEDIA_TYPES } from '../../export/formats.js';
import { type ExportOptions, exportRows } from '../../export/index.js';
import { exportQuery } from '../../query/console.js';
import type { Store } from '../../store/store.js';
import { exportGexf } from '../graph/export.js';
import type { GraphOptions } from '../graph/graph.js';
import { blameClient } from '../http-error.js';
import { explainMismatch, type PanelReader } from '../panel-reader.js';
import { selectGraph } from '../panels/graph.js';
import { PANEL_SHEETS, WHOLE_SHEETS } from '../panels/sheets.js';
import { Turns } from '../turns.js';
import { SQL } from './console.js';
import { only, pseudonyms, whileWanted } from './schemas.js';

const format = oneOf(EXPORT_FORMATS);
const MOST_WAITING = 20;

interface FileRequest {
  format: ExportFormat;
  pseudonyms?: boolean;
}

function sendFile(reply: FastifyReply, name: string, kind: ExportFormat | 'gexf', file: Readable): FastifyReply {
  return reply
    .type(kind === 'gexf' ? 'application/gexf+xml' : MEDIA_TYPES[kind])
    .header('content-disposition', `attachment; filename="warble-${name}.${kind}"`)
    .send(file);
}

export function addExportRoutes(app: FastifyInstance, store: Store, reader: PanelReader, readKey: () => string): void {
  const turns = new Turns(1, MOST_WAITING);
  app.addHook('preClose', async () => turns.close());

  const optionsOf = (asked: FileRequest, reply: FastifyReply): ExportOptions => ({
    format: asked.format,
    pseudonymKey: asked.pseudonyms ? readKey() : undefined,
    signal: whileWanted(reply),
  });

  // The schema has checked the parameters, so each route knows their type better than this function can.
  const add = (name: string, summary: string, parameters: TProperties, sqlFor: (given: never) => Promise<string>) =>
    app.get<{ Querystring: FileRequest }>(
      `/api/export/${name}`,
      { schema: { summary, querystring: only({ ...parameters, format, pseudonyms }) }, exposeHeadRoute: false },
      async ({ query }, reply) => {
        const options = optionsOf(query, reply);
        const sql = await sqlFor(query as never);
        const file = await turns
          .take(() => exportRows(store, sql, options))
          .catch(explainMismatch)
          .catch(blameClient);
        return sendFile(reply, name, query.format, file);
      },
    );

  for (const name of keysOf(PANEL_SHEETS)) {
    add(name, `The rows of /api/${name}, as a file`, PANELS[name].parameters, async (given) =>
      PANEL_SHEETS[name]((await reader.read(name, given)) as never),
    );
  }
  for (const name of keysOf(WHOLE_SHEETS)) {
    const { limit: _, ...parameters } = PANELS[name].parameters;
    add(name, `Every row that /api/${name} could give, as a file`, parameters, (given) =>
      reader.withReading(given, async (reading) => reading.complete(WHOLE_SHEETS[name](reading, given))),
    );
  }

  app.get<{ Querystring: Scope & GraphOptions & Pick<FileRequest, 'pseudonyms'> }>(
    '/api/export/graph.gexf',
    {
      schema: { summary: 'The whole graph, for Gephi', querystring: only({ ...graphParameters, pseudonyms }) },
      exposeHeadRoute: false,
    },
    async ({ query }, reply) => {
      const options = { pseudonymKey: query.pseudonyms ? readKey() : undefined, signal: whileWanted(reply) };
      const graph = await reader.withReading(query, async (scope) => {
        const sql = selectGraph(scope, query);
        return { ...sql, tables: scope.complete(sql.tables) };
      });
      const file = await turns.take(() => exportGexf(store, graph, options)).catch(explainMismatch);
      return sendFile(reply, query.graph ?? 'hashtags', 'gexf', file);
    },
  );

  app.post<{ Body: FileRequest & { sql: string } }>(
    '/api/export/query',
    { schema: { summary: 'The result of read-only SQL, as a file', body: only({ sql: SQL, format, pseudonyms }) } },
    async ({ body }, reply) => {
      const options = optionsOf(body, reply);
      return sendFile(reply, 'query', body.format, await exportQuery(store, body.sql, options).catch(blameClient));
    },
  );
}
