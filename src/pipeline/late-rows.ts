import type { LateRows } from '../common/run-summary.js';
import { listRelations } from '../store/relations.js';
import type { Store } from '../store/store.js';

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
