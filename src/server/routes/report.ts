import { Type } from '@sinclair/typebox';
import type { FastifyInstance } from 'fastify';
import { searches } from '../../api/analysis-panels.js';
import { scopeParameters } from '../../api/fields.js';
import type { ReportOptions } from '../../api/report.js';
import { LONGEST_FILTER } from '../../api/scope.js';
import { isZone } from '../../api/time-zones.js';
import { HttpError } from '../http-error.js';
import type { PanelReader } from '../panel-reader.js';
import { makeReport } from '../report/index.js';
import { only, pseudonyms, whileWanted } from './schemas.js';

const text = (description: string) =>
  Type.Optional(Type.String({ minLength: 1, maxLength: LONGEST_FILTER, description }));
const querystring = only({
  ...scopeParameters,
  ...searches,
  title: text('The heading'),
  zone: text('The time zone, such as Europe/Paris. The default is UTC'),
  pseudonyms,
});

export function addReportRoute(app: FastifyInstance, reader: PanelReader, pseudonymKey: () => string): void {
  app.get<{ Querystring: ReportOptions & { pseudonyms?: boolean } }>(
    '/api/report',
    { schema: { summary: 'A report of the period, as one HTML file', querystring }, exposeHeadRoute: false },
    async ({ query: { pseudonyms: isHidden, ...options } }, reply) => {
      if (options.zone && !isZone(options.zone))
        throw new HttpError(400, '"zone" must be a name such as Europe/Paris.');
      const request = { options, pseudonymKey: isHidden ? pseudonymKey() : undefined };
      const html = await makeReport(reader, request, whileWanted(reply));
      return reply
        .type('text/html; charset=utf-8')
        .header('content-disposition', 'attachment; filename="warble-report.html"')
        .send(html);
    },
  );
}
