import { resolve } from 'node:path';
import { DuckDBInstance, ResultReturnType } from '@duckdb/node-api';
import { messageOf } from '../common/errors.js';
import { quotePath } from '../common/sql-text.js';
import { DamagedData } from './bytes.js';
import type { JsonValue } from './json-values.js';

const OPTIONS = { threads: '1', memory_limit: '1GB', autoinstall_known_extensions: 'false' };

/** The rows of a Parquet file as JSON objects, which keeps nested columns and every digit of an id. */
export async function* parquetValues(path: string): AsyncIterable<JsonValue[]> {
  const database = await DuckDBInstance.create(':memory:', OPTIONS);
  const connection = await database.connect();
  const file = quotePath(resolve(path));
  let line = 1;
  try {
    const result = await connection.stream(
      `SELECT to_json(whole_row)::VARCHAR FROM read_parquet(${file}, hive_partitioning = false) AS whole_row`,
    );
    for (let chunk = await result.fetchChunk(); chunk?.rowCount; chunk = await result.fetchChunk()) {
      yield chunk.getColumnValues(0).map((json) => ({ text: String(json), line: line++ }));
    }
    // A query that fails part-way just stops giving chunks.
    if (result.returnType === ResultReturnType.INVALID) throw new Error(`it is damaged after row ${line - 1}`);
  } catch (cause) {
    throw new DamagedData(`the Parquet data cannot be read (${messageOf(cause).split('\n')[0]})`);
  } finally {
    connection.closeSync();
    database.closeSync();
  }
}
