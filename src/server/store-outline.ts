import type { Monitor } from '../common/monitor.js';
import { findLack, needWindowedTable } from '../common/needs.js';
import { HOUR } from '../common/time.js';
import { listRelations, type Relation, type RelationProgress } from '../store/relations.js';
import type { Store } from '../store/store.js';
import { type Extent, ExtentTracker, extentOfCounts } from './extent.js';

const NEED_COUNTS = needWindowedTable('ENGAGEMENT', 'NETWORK', 'POSTS');

export type KnownRelation = Relation & RelationProgress;

/** What every panel needs to know before it can write its SQL. */
export interface StoreOutline {
  relations: KnownRelation[];
  /** Undefined while there are no posts. */
  extent: Extent | undefined;
}

/** Loads the catalog on demand, and at most once for each write to the store. */
export class StoreOutlineCache {
  readonly close: () => void;
  private readonly tracker = new ExtentTracker();
  private latest: Promise<StoreOutline> | undefined;
  private stale = true;

  constructor(
    private readonly store: Store,
    private readonly monitor: Monitor,
  ) {
    this.close = store.onCommit(() => {
      this.stale = true;
    });
  }

  get(): Promise<StoreOutline> {
    if (this.latest && !this.stale) return this.latest;
    this.stale = false;
    // One load follows another, as they share the tracker.
    const load = (): Promise<StoreOutline> => this.load();
    this.latest = this.latest?.then(load, load) ?? load();
    this.latest.catch(() => {
      this.stale = true;
    });
    return this.latest;
  }

  private load(): Promise<StoreOutline> {
    return this.store.read(async (session) => {
      const relations = await listRelations(session);
      const raw = relations.find(({ name, kind }) => name === 'RAWSTREAM' && kind === 'stream');
      const trustedUntil = this.monitor.input === 'live' ? Date.now() + HOUR : 0;
      const counts = relations.find(({ name }) => name === NEED_COUNTS.name);
      if (raw?.keptFrom && counts && !findLack([NEED_COUNTS], relations))
        return { relations, extent: await extentOfCounts(session, counts, trustedUntil) };
      return { relations, extent: raw && (await this.tracker.update(session, raw, trustedUntil)) };
    });
  }
}
