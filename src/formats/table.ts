import { WarbleError } from '../common/errors.js';
import { isObject } from '../common/json.js';
import { DamagedData } from './bytes.js';
import { delimitedRows } from './delimited.js';
import { type EncodingOptions, toUtf8 } from './encodings.js';
import { type JsonValue, jsonValues } from './json-values.js';
import { parseLiteral } from './literals.js';
import { displayName, openMembers } from './open.js';
import { type HeaderScore, type Row, tableOf } from './rows.js';
import { NOT_RECORDS, sniff } from './sniff.js';
import type { Member } from './unpack.js';

export interface TableRow extends Row {
  /** The names of the cells: the same array for every row of a table, or undefined if it has no header. */
  header: readonly string[] | undefined;
}

export interface TableOptions extends EncodingOptions {
  /** Helps to tell the header from titles above it. */
  headerScore?: HeaderScore;
}

/**
 * The rows of a CSV, TSV, XLSX, Parquet or JSON file, compressed or not, in any usual encoding, as text.
 * A row that could not be split has a `problem`. Each sheet, and each file of an archive, has its own header.
 */
export async function* readTable(path: string, options: TableOptions = {}): AsyncIterable<TableRow> {
  let hasTable = false;
  let found = 'an empty archive';
  try {
    for await (const member of openMembers(path)) {
      const other = yield* rowsOfMember(member, options);
      if (other) found = other;
      else hasTable = true;
    }
  } catch (cause) {
    if (!(cause instanceof DamagedData)) throw cause;
    throw new WarbleError(
      `${displayName(path)} cannot be read to its end: ${cause.message}.`,
      'Get a whole copy of it.',
    );
  }
  if (!hasTable)
    throw new WarbleError(`${displayName(path)} is ${found}.`, 'Give a CSV, TSV, XLSX, Parquet or JSON file.');
}

/** Returns what the member is, if it is no table. */
async function* rowsOfMember(member: Member, options: TableOptions): AsyncGenerator<TableRow, string | undefined> {
  if (member.kind === 'damage') throw new DamagedData(member.cause);
  if (member.kind === 'other') return member.what;
  if (member.kind === 'parquet') {
    yield* rowsOfObjects((await import('./parquet.js')).parquetValues(member.path));
  } else if (member.kind === 'workbook') {
    for await (const { rows } of (await import('./workbook.js')).sheetsOf(member.files))
      yield* withHeader(rows, options);
  } else {
    const { layout, all } = await sniff(toUtf8(member.bytes, options), () => false);
    if (layout === 'table') yield* withHeader(delimitedRows(all), options);
    else if (layout === 'json' || layout === 'json-lines') yield* rowsOfObjects(jsonValues(all));
    else return NOT_RECORDS[layout];
  }
  return undefined;
}

async function* withHeader(batches: AsyncIterable<Row[]>, { headerScore }: TableOptions): AsyncIterable<TableRow> {
  const { header, rows } = await tableOf(batches, headerScore);
  for await (const batch of rows) for (const row of batch) yield { ...row, header };
}

/** The first object's fields are the columns. */
async function* rowsOfObjects(batches: AsyncIterable<JsonValue[]>): AsyncIterable<TableRow> {
  let header: string[] | undefined;
  const asCell = (value: unknown): string =>
    typeof value === 'string' ? value : value == null ? '' : JSON.stringify(value);
  for await (const batch of batches) {
    for (const { text, line } of batch) {
      const record = parseLiteral(text);
      if (isObject(record)) {
        header ??= Object.keys(record);
        yield { line, header, cells: header.map((name) => asCell(record[name])) };
      } else {
        yield { line, header, cells: [text], problem: 'not valid JSON' };
      }
    }
  }
}
