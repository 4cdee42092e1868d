import type { Counts } from '../common/monitor.js';
import { listRelations } from '../store/relations.js';
import type { Store } from '../store/store.js';

/** Rows that missed a window, by windowed table. It is null where the engine cannot count them. */
export type LateRows = Record<string, number | null>;

/** What one run did. */
export interface RunSummary extends Counts {
  late: LateRows;
  /** The data folder. */
  data: string;
}

/** What the folder has counted since `before`, under the lower-case names that `ksql/` uses. */
export async function countLateRows(store: Store, before: LateRows = {}): Promise<LateRows> {
  const tables = (await store.read(listRelations)).filter(({ kind, window }) => kind === 'table' && window);
  return Object.fromEntries(
    tables.map(({ name, late }) => {
      const key = name === name.toUpperCase() ? name.toLowerCase() : name;
      return [key, late === null ? null : Math.max(late - (before[key] ?? 0), 0)];
    }),
  );
}
