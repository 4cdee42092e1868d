import { randomUUID } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { toJson, type Value } from '../common/json.js';
import { quoteName, quotePath, quoteText } from '../common/sql-text.js';
import type { Pseudonyms } from './pseudonyms.js';
import { asTable, describeColumns, type Selection, streamRows } from './rows.js';

/** The same rows, order and types, with pseudonyms. They wait in the scratch folder, so any writer can take them. */
export async function withPseudonyms(selection: Selection, pseudonyms: Pseudonyms): Promise<Selection> {
  const { session, scratchFolder } = selection;
  // The driver gives a map as a list of entries, which DuckDB would not read back.
  const columns = (await describeColumns(selection)).map((column) => ({
    ...column,
    hasMap: /\bMAP\(/.test(column.type),
  }));
  const selected = columns.map(({ name, hasMap }) => (hasMap ? `to_json(${quoteName(name)})` : quoteName(name)));
  const { chunks } = await streamRows({ ...selection, sql: `SELECT ${selected} FROM ${asTable(selection)}` });
  const toLine = (row: Value[]): string => {
    const values = columns.map(({ name, hasMap }, at) =>
      pseudonyms.inValue(hasMap ? JSON.parse(String(row[at])) : row[at], name),
    );
    return `${toJson({ ...values })}\n`;
  };
  async function* lines(): AsyncGenerator<string> {
    for await (const rows of chunks) yield rows.map(toLine).join('');
  }
  const path = join(scratchFolder, `${randomUUID()}.jsonl`);
  await pipeline(lines, createWriteStream(path));

  const types = columns.map(({ type }, at) => `'${at}': ${quoteText(type)}`);
  const named = columns.map(({ name }, at) => `"${at}" AS ${quoteName(name)}`);
  const file = `read_ndjson(${quotePath(path)}, columns = {${types}}, hive_partitioning = false)`;
  return { session, scratchFolder, sql: `SELECT ${named} FROM ${file}` };
}
