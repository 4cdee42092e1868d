import { toJson, type Value } from '../common/json.js';
import { printableLine } from './control-characters.js';
import type { ResultColumn, RowStream } from './rows.js';

/** Builds the text by hand, as an object would move columns with names such as "2019" to the front. */
function objectWriter(columns: readonly ResultColumn[]): (row: Value[]) => string {
  const keys = columns.map(({ name }) => `${toJson(name)}:`);
  return (row) => printableLine(`{${row.map((value, index) => keys[index] + toJson(value)).join(',')}}`);
}

export async function* encodeJsonLines({ columns, chunks }: RowStream): AsyncGenerator<string> {
  const write = objectWriter(columns);
  for await (const rows of chunks) yield `${rows.map(write).join('\n')}\n`;
}

export async function* encodeJsonArray({ columns, chunks }: RowStream): AsyncGenerator<string> {
  const write = objectWriter(columns);
  let empty = true;
  for await (const rows of chunks) {
    yield `${empty ? '[' : ','}\n${rows.map(write).join(',\n')}`;
    empty = false;
  }
  yield empty ? '[]\n' : '\n]\n';
}
