import { join } from 'node:path';
import { Store } from '../../src/store/store.js';
import { tempFolder } from '../support/fixtures.js';

export const BIG_ID = '1170000000000000123';

/** A store with a synthetic stream, `posts`, of 5,000 rows, and a small table, `tags`. */
export async function sampleStore(folder = join(tempFolder(), 'data')) {
  const store = await Store.open(folder);
  await store.write((transaction) =>
    transaction.run(`
      CREATE TABLE log."POSTS" AS
        SELECT range AS "N", (${BIG_ID} + range)::VARCHAR AS "ID", 'post ' || range AS "TEXT",
               ['en', 'ja'][range % 2 + 1] AS "LANG", {'NAME': 'user' || range % 7} AS "USER",
               ['a', 'b' || range % 3] AS "TAGS", range AS _offset
        FROM range(5000);
      CREATE VIEW main."POSTS" AS SELECT * EXCLUDE (_offset) FROM log."POSTS";
      CREATE TABLE main."TAGS" AS FROM (VALUES ('en', 'sun', 3::HUGEINT), ('ja', 'rain', ${BIG_ID}123)) t("LANG", "TAG", "CT")`),
  );
  return store;
}
