import { listRelations } from '../../src/store/relations.js';
import { Store } from '../../src/store/store.js';

/** The row count and a digest of every stream and table in a folder that no run has open. */
export async function fingerprints(folder) {
  const store = await Store.open(folder, { readOnly: true });
  try {
    const byName = {};
    for (const { name } of await store.read(listRelations)) {
      [byName[name]] = await store.rows(`SELECT count(*) AS "rows", sum(hash(r))::VARCHAR AS digest FROM "${name}" r`);
    }
    return byName;
  } finally {
    await store.close();
  }
}
