import type { Value } from '../common/json.js';
import { printableLines } from './control-characters.js';
import { cellText, type RowStream } from './rows.js';

interface Dialect {
  start: string;
  lineEnd: string;
  text(value: Value): string;
}

// Spreadsheets look past leading space for a formula. They show twelve digits as 1.2E+11, and keep only fifteen.
const TAKEN_FOR_MORE_THAN_TEXT = /^(?:\s*[=+\-@＝＋－＠]|[\t\r]|\d{12,}$)/;

/** Spreadsheets keep fifteen digits of a number. */
export const outgrowsSpreadsheet = (value: Value): boolean =>
  typeof value === 'bigint' || (typeof value === 'number' && Number.isSafeInteger(value) && Math.abs(value) >= 1e15);

/** Values as they are, for another program to read. */
export const PLAIN_CSV: Dialect = { start: '', lineEnd: '\n', text: (value) => printableLines(cellText(value)) };

/** Excel needs the byte-order mark to read UTF-8. An apostrophe keeps a cell as text. */
export const SPREADSHEET_CSV: Dialect = {
  start: '\ufeff',
  lineEnd: '\r\n',
  text(value) {
    const guarded = typeof value === 'string' ? TAKEN_FOR_MORE_THAN_TEXT.test(value) : outgrowsSpreadsheet(value);
    return `${guarded ? "'" : ''}${PLAIN_CSV.text(value)}`;
  },
};

export async function* encodeCsv(
  { columns, chunks }: RowStream,
  { start, lineEnd, text }: Dialect,
): AsyncGenerator<string> {
  const field = (value: Value): string => {
    const content = text(value);
    // Some readers also split at semicolons and tabs. Quotes tell empty text from null.
    return value === '' || /[",;\t\r\n]/.test(content) ? `"${content.replaceAll('"', '""')}"` : content;
  };
  // Readers skip an empty line, which would lose a row that is one null.
  const line = (row: Value[]): string => (row.map(field).join(',') || '""') + lineEnd;
  yield start + line(columns.map(({ name }) => name));
  for await (const rows of chunks) yield rows.map(line).join('');
}
