import { WarbleError } from '../common/errors.js';
import type { Monitor } from '../common/monitor.js';
import { readPatiently } from '../query/folder.js';
import { makeStoreReport, type ReportRequest } from '../server/report/index.js';

/** Reports on an idle folder, or has the run that holds it do so. Resolves to the HTML. */
export function reportFolder(
  folder: string,
  request: ReportRequest,
  { monitor, signal }: { monitor: Monitor; signal: AbortSignal },
): Promise<string> {
  monitor.input = 'ended';
  return readPatiently(
    folder,
    { log: monitor.log, signal },
    {
      whileIdle: (store) => makeStoreReport(store, monitor, request, signal),
      async whileHeld({ source }) {
        const html = await source.report(request);
        if (typeof html === 'string') return html;
        throw new WarbleError(`A release of Warble that makes no reports holds ${folder}.`, 'Stop it first.');
      },
    },
  );
}
