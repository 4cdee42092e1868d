import type { ResultOf } from '../../api/panels.js';
import type { Monitor } from '../../common/monitor.js';
import { SECOND } from '../../common/time.js';
import type { Catalog } from '../catalog.js';

const RATE_PERIOD = 10 * SECOND;

/** Describes the run from the monitor and the catalog alone, so that asking every second costs no query. */
export class RunState {
  private samples: { time: number; stored: number }[];

  constructor(
    private readonly monitor: Monitor,
    private readonly engine: string,
  ) {
    this.samples = [{ time: monitor.startedAt, stored: 0 }];
  }

  /** Call this as posts are stored. It needs no timer, as a count that does not change needs no sample. */
  sample(): void {
    const time = Date.now();
    if (time - (this.samples.at(-1)?.time ?? 0) < SECOND) return;
    this.samples.push({ time, stored: this.monitor.counts.stored });
    while (time - (this.samples[1]?.time ?? time) >= RATE_PERIOD) this.samples.shift();
  }

  status({ extent }: Catalog): ResultOf<'status'> {
    const { input, progress, parts } = this.monitor;
    return {
      engine: this.engine,
      input,
      progress,
      posts: extent?.all.posts ?? 0,
      synthetic: extent?.synthetic ?? 0,
      first: extent?.main.first ?? null,
      now: extent?.main.last ?? null,
      troubles: parts
        .filter(({ state }) => state === 'retrying' || state === 'failed')
        .map(({ kind, name, state }) => `The ${kind} ${name} ${state === 'failed' ? 'has failed' : 'is retrying'}.`),
    };
  }

  health({ extent, relations }: Catalog): ResultOf<'health'> {
    const { startedAt, counts, parts, input } = this.monitor;
    this.sample();
    const [oldest = { time: startedAt, stored: 0 }] = this.samples;
    const seconds = Math.max(Date.now() - oldest.time, SECOND) / SECOND;
    return {
      startedAt,
      counts,
      rate: Math.round((10 * (counts.stored - oldest.stored)) / seconds) / 10,
      lagMs: input === 'live' && extent ? Math.max(Date.now() - extent.main.last, 0) : null,
      memoryBytes: process.memoryUsage.rss(),
      parts,
      tables: relations
        .filter(({ window }) => window)
        .map(({ name, streamTime, closedThrough, late }) => ({ name, streamTime, closedThrough, late })),
    };
  }
}
