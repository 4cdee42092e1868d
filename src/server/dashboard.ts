import swagger from '@fastify/swagger';
import type { FastifyInstance } from 'fastify';
import type { Monitor } from '../common/monitor.js';
import type { Settings } from '../common/settings.js';
import { pseudonymKey } from '../export/pseudonyms.js';
import type { Scorer } from '../sentiment/scorer.js';
import type { Store } from '../store/store.js';
import { GeoRelay } from './live/geo-relay.js';
import { WatchedPanels } from './live/watched-panels.js';
import { PanelReader } from './panel-reader.js';
import { addConsoleRoute } from './routes/console.js';
import { addExportRoutes } from './routes/export.js';
import { addPageRoutes } from './routes/page.js';
import { addPanelRoutes } from './routes/panels.js';
import { addReportRoute } from './routes/report.js';
import { addSentimentRoute } from './routes/sentiment.js';

export interface DashboardOptions {
  store: Store;
  monitor: Monitor;
  settings: Settings;
  scorer?: Scorer;
  engineName: string;
}

/** Adds the page and its API. */
export async function addDashboard(app: FastifyInstance, options: DashboardOptions): Promise<void> {
  const { store, monitor, settings, scorer, engineName } = options;
  await app.register(swagger, {
    openapi: {
      openapi: '3.1.0',
      info: { title: 'Warble', version: '1', description: 'Times are epoch milliseconds, in stream time.' },
      components: { securitySchemes: { token: { type: 'http', scheme: 'bearer' } } },
      security: [{}, { token: [] }],
    },
  });
  const reader = new PanelReader(store, monitor, engineName);
  const feeds = new WatchedPanels(store, monitor, reader);
  const relay = new GeoRelay(store, monitor.log);
  app.addHook('onClose', async () => {
    reader.close();
    await Promise.all([feeds.close(), relay.stop()]);
  });

  addPageRoutes(app);
  addPanelRoutes(app, reader, feeds, relay);
  const readKey = (): string => pseudonymKey(store.folder, settings);
  addExportRoutes(app, store, reader, readKey);
  addReportRoute(app, reader, readKey);
  addConsoleRoute(app, store);
  addSentimentRoute(app, scorer);
  app.get('/api/openapi.json', { schema: { summary: 'This description' } }, () => app.swagger());
}
