import { Readable } from 'node:stream';
import { ZipFile } from 'yazl';
import { WarbleError } from '../common/errors.js';
import type { Value } from '../common/json.js';
import { outgrowsSpreadsheet } from './csv.js';
import { cellText, type RowStream } from './rows.js';

const MOST_ROWS = 1_048_576;
const MOST_COLUMNS = 16_384;
const LONGEST_CELL = 32_767;

const XML = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n';
const SCHEMAS = 'http://schemas.openxmlformats.org';
const SPREADSHEET = `${SCHEMAS}/spreadsheetml/2006/main`;
const RELATIONSHIPS = `${SCHEMAS}/officeDocument/2006/relationships`;

/** Indexes into `cellXfs`. The text format keeps a cell as text even after someone edits it. */
const STYLE = { general: 0, heading: 1, text: 2, wrapped: 3, integer: 4 };
const STYLES = `${XML}<styleSheet xmlns="${SPREADSHEET}">
<fonts count="2"><font><sz val="11"/><name val="Calibri"/></font><font><b/><sz val="11"/><name val="Calibri"/></font></fonts>
<fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>
<borders count="1"><border/></borders>
<cellStyleXfs count="1"><xf/></cellStyleXfs>
<cellXfs count="5"><xf xfId="0"/><xf xfId="0" fontId="1" applyFont="1"/><xf xfId="0" numFmtId="49" applyNumberFormat="1"/>
<xf xfId="0" numFmtId="49" applyNumberFormat="1" applyAlignment="1"><alignment wrapText="1"/></xf>
<xf xfId="0" numFmtId="1" applyNumberFormat="1"/></cellXfs>
<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>`;

/** Rows that do not fit one sheet go on in the next. */
export async function* encodeXlsx(
  { columns, chunks }: RowStream,
  rowsPerSheet = MOST_ROWS - 1,
): AsyncGenerator<Uint8Array> {
  if (columns.length > MOST_COLUMNS) throw tooLarge(`The result has ${columns.length} columns`, MOST_COLUMNS);
  const names = columns.map(({ name }) => name);
  const letters = names.map((_, index) => columnLetters(index));
  const source = chunks[Symbol.asyncIterator]();
  let waiting: Value[][] = (await source.next()).value ?? [];
  const start = sheetStart(names, waiting);
  const zip = new ZipFile();
  const output = zip.outputStream as Readable;
  const sheets: Readable[] = [];

  const rowXml = (row: Value[], number: number): string =>
    `<row r="${number}">${row.map((value, index) => cellXml(value, `${letters[index]}${number}`, number === 1)).join('')}</row>`;

  async function* sheetXml(): AsyncGenerator<string> {
    yield start + rowXml(names, 1);
    for (let written = 0; waiting.length > 0 && written < rowsPerSheet; ) {
      const rows = waiting.splice(0, rowsPerSheet - written);
      yield rows.map((row, index) => rowXml(row, written + index + 2)).join('');
      written += rows.length;
      if (waiting.length === 0) waiting = (await source.next()).value ?? [];
    }
    yield '</sheetData></worksheet>';
    if (waiting.length > 0) return addSheet();
    for (const [path, content] of Object.entries(workbookParts(sheets.length)))
      zip.addBuffer(Buffer.from(content), path);
    zip.end();
  }

  function addSheet(): void {
    const sheet = Readable.from(sheetXml(), { objectMode: false }).on('error', (error) => output.destroy(error));
    sheets.push(sheet);
    zip.addReadStream(sheet, `xl/worksheets/sheet${sheets.length}.xml`);
  }

  try {
    zip.on('error', (error: Error) => output.destroy(error));
    addSheet();
    yield* output;
  } finally {
    for (const sheet of sheets) sheet.destroy();
    // Lets a read that is under way end before the session is used again.
    await source.return?.();
  }
}

function sheetStart(names: string[], sample: Value[][]): string {
  const widths = names.map((name, index) => {
    const longest = Math.max(name.length, ...sample.map((row) => cellText(row[index] ?? null).length));
    return `<col min="${index + 1}" max="${index + 1}" width="${Math.min(longest + 3, 80)}" customWidth="1"/>`;
  });
  const frozenHeading = '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/>';
  return `${XML}<worksheet xmlns="${SPREADSHEET}"><sheetViews><sheetView workbookViewId="0">${frozenHeading}</sheetView></sheetViews><cols>${widths.join('')}</cols><sheetData>`;
}

function cellXml(value: Value, place: string, heading: boolean): string {
  if (value === null) return '';
  if (typeof value === 'boolean') return `<c r="${place}" t="b"><v>${Number(value)}</v></c>`;
  if (typeof value === 'number' && Number.isFinite(value) && !outgrowsSpreadsheet(value)) {
    return `<c r="${place}" s="${Number.isSafeInteger(value) ? STYLE.integer : STYLE.general}"><v>${value}</v></c>`;
  }
  const text = cellText(value);
  if (text.length > LONGEST_CELL) throw tooLarge(`Cell ${place} has ${text.length} characters`, LONGEST_CELL);
  // Older Excels show long text in the text format as ####.
  const plain = text.length > 255 ? STYLE.general : STYLE.text;
  const style = heading ? STYLE.heading : text.includes('\n') ? STYLE.wrapped : plain;
  return `<c r="${place}" s="${style}" t="inlineStr"><is><t xml:space="preserve">${escapeText(text)}</t></is></c>`;
}

const ENTITIES: Readonly<Record<string, string>> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '\r': '&#13;' };
// XML cannot hold most control characters. A workbook spells them _x0001_, so text that looks so is escaped too.
const UNSAFE = /[&<>\ufffe\uffff]|[^\t\n -\uffff]|_(?=x[0-9a-fA-F]{4}_)/g;

function escapeText(text: string): string {
  return text.replace(
    UNSAFE,
    (character) => ENTITIES[character] ?? `_x${character.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}_`,
  );
}

function columnLetters(index: number): string {
  return (index >= 26 ? columnLetters(Math.floor(index / 26) - 1) : '') + String.fromCharCode(65 + (index % 26));
}

function workbookParts(sheetCount: number): Record<string, string> {
  const eachSheet = (xml: (number: number) => string): string =>
    Array.from({ length: sheetCount }, (_, index) => xml(index + 1)).join('');
  const part = (path: string, kind: string): string =>
    `<Override PartName="/xl/${path}.xml" ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.${kind}+xml"/>`;
  const link = (id: string, kind: string, target: string): string =>
    `<Relationship Id="${id}" Type="${RELATIONSHIPS}/${kind}" Target="${target}.xml"/>`;
  const links = (xml: string): string =>
    `${XML}<Relationships xmlns="${SCHEMAS}/package/2006/relationships">${xml}</Relationships>`;
  return {
    '[Content_Types].xml': [
      `${XML}<Types xmlns="${SCHEMAS}/package/2006/content-types">`,
      '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>',
      '<Default Extension="xml" ContentType="application/xml"/>',
      part('workbook', 'sheet.main'),
      part('styles', 'styles'),
      eachSheet((number) => part(`worksheets/sheet${number}`, 'worksheet')),
      '</Types>',
    ].join(''),
    '_rels/.rels': links(link('workbook', 'officeDocument', 'xl/workbook')),
    'xl/workbook.xml': [
      `${XML}<workbook xmlns="${SPREADSHEET}" xmlns:r="${RELATIONSHIPS}"><bookViews><workbookView/></bookViews><sheets>`,
      eachSheet((number) => `<sheet name="Sheet${number}" sheetId="${number}" r:id="sheet${number}"/>`),
      '</sheets></workbook>',
    ].join(''),
    'xl/_rels/workbook.xml.rels': links(
      link('styles', 'styles', 'styles') +
        eachSheet((number) => link(`sheet${number}`, 'worksheet', `worksheets/sheet${number}`)),
    ),
    'xl/styles.xml': STYLES,
  };
}

function tooLarge(fact: string, most: number): WarbleError {
  return new WarbleError(
    `${fact}, and a spreadsheet holds at most ${most}.`,
    'Select less, or export as jsonl or parquet.',
  );
}
