import type { Monitor, ReportStatus } from '../../common/monitor.js';
import type { Stall } from './saved.js';

/** Shows stalled queries on the health view, which also logs each once. The rest of the run is sound, so none is `failed`. */
export function reportStalls(monitor: Monitor): (stalls: readonly Stall[]) => void {
  const shown = new Map<string, ReportStatus>();
  return (stalls) => {
    for (const { name, place } of stalls) {
      if (shown.has(name)) continue;
      const report = monitor.track('engine', `query ${name}`);
      shown.set(name, report);
      report({
        state: 'retrying',
        detail: `The query at ${place} has stopped at a row whose WHERE is null, as it would on ksqlDB. In a new migration, drop ${name} and create it with "= true" in the WHERE. It is then filled from the stored posts.`,
      });
    }
    for (const [name, report] of shown) {
      if (stalls.some((stall) => stall.name === name)) continue;
      shown.delete(name);
      report({ state: 'running' });
    }
  };
}
