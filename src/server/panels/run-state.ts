import type { ResultOf } from '../../api/panels.js';
import type { Monitor } from '../../common/monitor.js';
import { HOUR, MINUTE, SECOND } from '../../common/time.js';
import type { StoreOutline } from '../store-outline.js';
import { describeSelection } from './selection.js';

const RATE_PERIOD = 10 * SECOND;
/** Live input whose newest post is older than this is catching up, or has gone quiet. */
const RECENT = 5 * MINUTE;

function listTroubles({ parts, queries, checks, disk }: Monitor): string[] {
  const ofParts = parts
    .filter(({ state }) => state === 'retrying' || state === 'failed')
    .map(({ kind, name, state }) => `The ${kind} ${name} ${state === 'failed' ? 'has failed' : 'is retrying'}.`);
  const naming = (lead: string, found: readonly { relation: string }[]): string[] =>
    found.length > 0 ? [`${lead} ${found.map(({ relation }) => relation.toLowerCase()).join(', ')}.`] : [];
  return [
    ...ofParts,
    ...naming(
      'ksqlDB has paused',
      queries.filter(({ state }) => state === 'paused'),
    ),
    ...naming(
      'ksqlDB fails to run',
      queries.filter(({ state }) => state === 'error'),
    ),
    ...naming(
      'Rows are missing from',
      checks.filter(({ lostAt }) => lostAt !== null && Date.now() - lostAt < HOUR),
    ),
    ...(disk?.warning ? [disk.warning] : []),
  ];
}

/** Describes the run from the monitor and the catalog alone, so that asking every second costs no query. */
export class RunState {
  private recent: { time: number; posts: number }[] = [];
  private counted = 0;
  private lastCommit = 0;

  constructor(
    private readonly monitor: Monitor,
    private readonly engine: string,
  ) {}

  /** Keeps the rate without a timer, as the count changes only with a commit. */
  noteCommit(): void {
    // Posts are counted just after their commit, so what is new belongs to the one before.
    this.collect();
    this.lastCommit = Date.now();
  }

  status({ extent, relations }: StoreOutline): ResultOf<'status'> {
    const { input, progress, parts } = this.monitor;
    const isWaiting = !extent || (input === 'live' && Date.now() - extent.main.last > RECENT);
    return {
      engine: this.engine,
      input,
      progress,
      posts: extent?.all.posts ?? 0,
      synthetic: extent?.synthetic ?? 0,
      first: extent?.main.first ?? null,
      now: extent?.main.last ?? null,
      selection: describeSelection(relations),
      troubles: listTroubles(this.monitor),
      notices: parts
        .filter(({ kind, detail }) => isWaiting && kind === 'source' && detail)
        .map(({ name, detail }) => `${name}: ${detail}`),
      scoringBacklog: parts.find(({ name }) => name === 'scoring backlog')?.lag ?? 0,
    };
  }

  health({ extent, relations }: StoreOutline): ResultOf<'health'> {
    const { startedAt, counts, parts, input, disk, queries, checks } = this.monitor;
    this.collect();
    const seconds = Math.min(Math.max(Date.now() - startedAt, SECOND), RATE_PERIOD) / SECOND;
    const lately = this.recent.reduce((sum, { posts }) => sum + posts, 0);
    const checkOf = (name: string): ResultOf<'health'>['tables'][number]['check'] => {
      const check = checks.find(({ relation }) => relation === name);
      return check ? { unit: check.unit, expected: check.expected, counted: check.counted } : null;
    };
    return {
      startedAt,
      counts,
      rate: Math.round((10 * lately) / seconds) / 10,
      lagMs: input === 'live' && extent ? Math.max(Date.now() - extent.main.last, 0) : null,
      memoryBytes: process.memoryUsage.rss(),
      disk,
      parts,
      queries: [...queries],
      tables: relations
        .filter(({ window }) => window)
        .map(({ name, streamTime, closedThrough, late }) => ({
          name,
          streamTime,
          closedThrough,
          late,
          check: checkOf(name),
        })),
    };
  }

  private collect(): void {
    const { stored } = this.monitor.counts;
    if (stored > this.counted) this.recent.push({ time: this.lastCommit, posts: stored - this.counted });
    this.counted = stored;
    this.recent = this.recent.filter(({ time }) => time > Date.now() - RATE_PERIOD);
  }
}
