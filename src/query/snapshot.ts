import { join } from 'node:path';
import { writeParquet } from '../export/parquet.js';
import { interruptibly, type ResultColumn } from '../export/rows.js';
import type { Store } from '../store/store.js';
import { type CatalogTable, readCatalog } from './catalog.js';

/** The rows of one SELECT, in a Parquet file. */
export interface SnapshotFile {
  name: string;
  columns: ResultColumn[];
}

/** All that a sandbox asks of the process that holds the store. */
export interface SnapshotSource {
  catalog(): Promise<CatalogTable[]>;
  /** Puts one file for each SELECT in the sandbox's folder. All are of the same moment. */
  copy(selects: string[]): Promise<SnapshotFile[]>;
}

const lastCopies = new WeakMap<Store, Promise<unknown>>();

/** `folder` is inside the store's scratch folder. */
export function snapshotsOf(store: Store, folder: string, signal: AbortSignal): SnapshotSource {
  const copy = (selects: string[]): Promise<SnapshotFile[]> =>
    store.read((session) =>
      interruptibly(session, signal, async () => {
        const files: SnapshotFile[] = [];
        for (const [index, sql] of selects.entries()) {
          const name = `${index}.parquet`;
          const columns = await writeParquet(
            { session, sql, scratchFolder: folder },
            { path: join(folder, name), hugeIntegersAs: 'VARCHAR' },
          );
          files.push({ name, columns });
        }
        return files;
      }),
    );
  return {
    catalog: () => store.read(readCatalog),
    // One at a time, since each takes some of the store's memory and one of Node's four threads for native calls.
    copy(selects) {
      const result = (lastCopies.get(store) ?? Promise.resolve()).then(() => {
        signal.throwIfAborted();
        return copy(selects);
      });
      lastCopies.set(
        store,
        result.catch(() => undefined),
      );
      return result;
    },
  };
}
