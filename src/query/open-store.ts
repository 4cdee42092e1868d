import type { Log } from '../common/monitor.js';
import { SECOND, sleep } from '../common/time.js';
import type { StoreOptions } from '../store/database.js';
import { StoreBusyError } from '../store/failures.js';
import { Store } from '../store/store.js';

/** Opens the store, waiting for any query or export that is reading the idle folder. A writer is not waited for. */
export async function openStoreWhenFree(
  folder: string,
  options: StoreOptions,
  { log, signal }: { log: Log; signal?: AbortSignal },
): Promise<Store> {
  const started = Date.now();
  let announced = false;
  for (;;) {
    try {
      return await Store.open(folder, options);
    } catch (error) {
      if (!(error instanceof StoreBusyError) || signal?.aborted) throw error;
      // Readers share the folder, so this fails only if a writer has it.
      await (await Store.open(folder, { readOnly: true })).close();
      if (!announced && Date.now() - started > SECOND) {
        log.info(`${error.problem} It is a query or an export: waiting for it to end.`);
        announced = true;
      }
      await sleep(announced ? 500 : 50, signal);
    }
  }
}
