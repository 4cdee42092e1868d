import { PANELS, type PanelName, type ResultOf } from '../../api/panels.js';
import type { ReportOptions, SavedPanel } from '../../api/report.js';
import { SEARCH_KEYS } from '../../api/search.js';
import type { Monitor } from '../../common/monitor.js';
import { packageVersion } from '../../common/paths.js';
import { Pseudonyms } from '../../export/pseudonyms.js';
import type { Store } from '../../store/store.js';
import { HttpError } from '../http-error.js';
import { PanelReader } from '../panel-reader.js';
import { pseudonymousPanel } from '../panels/pseudonymous.js';
import { reportHtml } from './html.js';

export interface ReportRequest {
  options: ReportOptions;
  /** With one, the report has pseudonyms. */
  pseudonymKey?: string;
}

interface Content {
  name: PanelName;
  /** What tells it from another answer of the same panel. */
  parameters?: Record<string, string>;
  options?: object;
}

/** What the cards of `web/report` ask for. */
const CONTENTS: readonly Content[] = [
  { name: 'facets' },
  { name: 'activity' },
  { name: 'sentiment' },
  { name: 'reactions' },
  { name: 'languages' },
  { name: 'countries' },
  { name: 'alerts', options: { limit: 200 } },
  { name: 'cloud', parameters: { terms: 'phrases' }, options: { limit: 50 } },
  { name: 'cloud', parameters: { terms: 'hashtags' }, options: { tags: 'all', limit: 50 } },
  { name: 'links', options: { limit: 10 } },
  { name: 'graph', parameters: { graph: 'hashtags' }, options: { limit: 50 } },
  { name: 'posts', options: { order: 'top', limit: 8 } },
];

const COMPARISON: readonly Content[] = [{ name: 'compare' }, { name: 'contrast' }];

/** The parameters that a panel takes, with the defaults that its route would add. */
function parametersFor(name: PanelName, given: Record<string, unknown>): object {
  const schemas: [string, { default?: unknown }][] = Object.entries(PANELS[name].parameters);
  return Object.fromEntries(schemas.map(([key, schema]) => [key, given[key] ?? schema.default]));
}

/** The report as HTML. */
export async function makeReport(reader: PanelReader, request: ReportRequest, signal?: AbortSignal): Promise<string> {
  const { options, pseudonymKey } = request;
  const pseudonyms = pseudonymKey === undefined ? undefined : new Pseudonyms(pseudonymKey);
  const status = (await reader.read('status', {})) as ResultOf<'status'>;
  const period = (await reader.read('period', options, signal)) as ResultOf<'period'>;
  // A recent period would move on between one panel and the next.
  const scope = period.kind === 'recent' ? { ...options, from: period.from, to: period.to } : options;

  const panels: SavedPanel[] = [
    // The state of the run is no business of the report's readers.
    { name: 'status', parameters: {}, data: { ...status, input: 'ended', progress: null, troubles: [], notices: [] } },
    { name: 'period', parameters: {}, data: period },
  ];
  const contents = SEARCH_KEYS.some((key) => options[key]) ? [...CONTENTS, ...COMPARISON] : CONTENTS;
  for (const { name, parameters = {}, options: more } of contents) {
    try {
      const data = await reader.read(name, parametersFor(name, { ...scope, ...parameters, ...more }), signal);
      panels.push({ name, parameters, data: pseudonyms ? pseudonymousPanel(name, data, pseudonyms) : data });
    } catch (error) {
      // A user's ksql/ may lack what one card reads.
      if (!(error instanceof HttpError) || error.statusCode !== 409) throw error;
      panels.push({ name, parameters, error: error.message });
    }
  }
  const models = await reader.withReading(scope, (reading) =>
    reading.rows<{ model: string }>(
      `SELECT MODEL AS model FROM ${reading.scores(period)} WHERE POLARITY IS NOT NULL AND MODEL IS NOT NULL
       GROUP BY 1 ORDER BY count(*) DESC, 1`,
    ),
  );
  return reportHtml({
    options: pseudonyms ? pseudonyms.inValue(options) : options,
    panels,
    pseudonyms: pseudonyms !== undefined,
    models: models.map(({ model }) => model),
    version: packageVersion(),
    madeAt: Date.now(),
  });
}

/** The same, where no page is served. */
export async function makeStoreReport(
  store: Store,
  monitor: Monitor,
  request: ReportRequest,
  signal?: AbortSignal,
): Promise<string> {
  const reader = new PanelReader(store, monitor, '');
  try {
    return await makeReport(reader, request, signal);
  } finally {
    reader.close();
  }
}
