// Reads XLSX as a stream: a sheet's XML is never held whole.
import { posix } from 'node:path';
import { SaxesParser } from 'saxes';
import { messageOf } from '../common/errors.js';
import { DAY, SECOND } from '../common/time.js';
import { DamagedData, inSlices } from './bytes.js';
import { SERIAL_EPOCH } from './dates.js';
import {
  inMegabytes,
  MAX_COLUMNS,
  MAX_NESTING,
  MAX_RECORD_BYTES,
  MAX_WORKBOOK_TEXT_BYTES,
  TOO_DEEP,
  TOO_LONG,
} from './limits.js';
import type { Row } from './rows.js';
import type { Zip } from './zip.js';

type Files = Zip['files'];
type Attributes = Record<string, string | undefined>;

interface XmlHandlers {
  open?(tag: string, attributes: Attributes): void;
  /** `text` is what stood between the tags. */
  close?(tag: string, text: string): void;
}

interface Workbook {
  strings: string[];
  /** By a cell's style number. */
  isDateStyle: boolean[];
  epoch: number;
}

/** What even an empty string costs to keep. */
const BYTES_PER_STRING = 16;

export async function* sheetsOf(files: Files): AsyncIterable<{ name: string; rows: AsyncIterable<Row[]> }> {
  const sheets: { name: string; id: string }[] = [];
  const paths = new Map<string | undefined, string>();
  let epoch = SERIAL_EPOCH;
  await readXml(files, 'xl/workbook.xml', {
    open(tag, attributes) {
      const id = Object.entries(attributes).find(([name]) => name.endsWith(':id'))?.[1];
      if (tag === 'sheet' && id) sheets.push({ name: attributes.name ?? id, id });
      if (tag === 'workbookPr' && /^(?:1|true)$/.test(attributes.date1904 ?? '')) epoch = Date.UTC(1904, 0, 1);
    },
  });
  await readXml(files, 'xl/_rels/workbook.xml.rels', {
    open: (_, { Id, Target = '' }) => paths.set(Id, posix.resolve('/xl', Target).slice(1)),
  });
  const workbook = { strings: await sharedStrings(files), isDateStyle: await dateStyles(files), epoch };
  for (const { name, id } of sheets) yield { name, rows: rowsOf(files, paths.get(id) ?? '', workbook) };
}

/** Parses one part of the workbook, and pauses after each stretch of it. A missing part is empty. */
async function* parseXml(files: Files, path: string, handlers: XmlHandlers): AsyncIterable<void> {
  const read = files.get(path);
  if (!read) return;
  const parser = new SaxesParser({ position: false });
  const decoder = new TextDecoder();
  const local = (name: string): string => name.slice(name.indexOf(':') + 1);
  let text = '';
  let depth = 0;
  let sinceTag = 0;
  parser.on('opentag', ({ name, attributes }) => {
    if (++depth > MAX_NESTING) throw new Error(TOO_DEEP);
    [text, sinceTag] = ['', 0];
    handlers.open?.(local(name), attributes as Attributes);
  });
  parser.on('closetag', ({ name }) => {
    depth--;
    handlers.close?.(local(name), text);
  });
  for (const event of ['text', 'cdata'] as const) parser.on(event, (more: string) => (text += more));
  for await (const chunk of inSlices(read(), 256 * 1024)) {
    try {
      sinceTag += chunk.length;
      if (sinceTag > MAX_RECORD_BYTES) throw new Error(TOO_LONG);
      parser.write(decoder.decode(chunk, { stream: true }));
    } catch (cause) {
      yield;
      throw new DamagedData(`the workbook's ${path} cannot be read (${messageOf(cause)})`);
    }
    yield;
  }
}

async function readXml(files: Files, path: string, handlers: XmlHandlers): Promise<void> {
  for await (const _ of parseXml(files, path, handlers));
}

/** Control characters are written as `_x000D_`. */
const unescapeCell = (text: string): string =>
  text.replace(/_x([\dA-F]{4})_/gi, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));

async function sharedStrings(files: Files): Promise<string[]> {
  const strings: string[] = [];
  let string = '';
  let isPronunciation = false;
  let total = 0;
  await readXml(files, 'xl/sharedStrings.xml', {
    open(tag) {
      if (tag === 'si') [string, isPronunciation] = ['', false];
      if (tag === 'rPh') isPronunciation = true;
    },
    close(tag, text) {
      if (tag === 't' && !isPronunciation) string += text;
      if (tag !== 'si') return;
      strings.push(unescapeCell(string));
      total += string.length + BYTES_PER_STRING;
      if (total > MAX_WORKBOOK_TEXT_BYTES) {
        throw new Error(`its text is over the limit of ${inMegabytes(MAX_WORKBOOK_TEXT_BYTES)}: save it as CSV`);
      }
    },
  });
  return strings;
}

async function dateStyles(files: Files): Promise<boolean[]> {
  const styles: boolean[] = [];
  const customs = new Map<number, boolean>();
  let isCellStyle = false;
  await readXml(files, 'xl/styles.xml', {
    open(tag, { numFmtId, formatCode = '' }) {
      const id = Number(numFmtId);
      if (tag === 'numFmt') customs.set(id, /[ydhs]/i.test(formatCode.replace(/"[^"]*"|\[[^[\]]*\]|\\./g, '')));
      if (tag === 'cellXfs') isCellStyle = true;
      const isBuiltInDate =
        (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 45 && id <= 58 && id !== 48 && id !== 49);
      if (tag === 'xf' && isCellStyle) styles.push(customs.get(id) ?? isBuiltInDate);
    },
  });
  return styles;
}

async function* rowsOf(files: Files, path: string, workbook: Workbook): AsyncIterable<Row[]> {
  const rows: Row[] = [];
  let row: Row = { line: 0, cells: [] };
  let cell: Attributes = {};
  let value = '';
  const handlers: XmlHandlers = {
    open(tag, attributes) {
      if (tag === 'row') row = { line: Number(attributes.r) || row.line + 1, cells: [] };
      if (tag === 'c') [cell, value] = [attributes, ''];
    },
    close(tag, text) {
      if (tag === 'v' || tag === 't') value += text;
      if (tag === 'row' && row.cells.some((content) => content.trim() !== '')) rows.push(row);
      if (tag !== 'c' || value === '') return;
      const column = columnNumber(cell.r ?? '') || row.cells.length + 1;
      if (column > MAX_COLUMNS || column <= row.cells.length) return;
      while (row.cells.length < column - 1) row.cells.push('');
      row.cells.push(cellContent(cell, value, workbook));
    },
  };
  for await (const _ of parseXml(files, path, handlers)) yield rows.splice(0);
}

function columnNumber(reference: string): number {
  return [...reference.replace(/\d/g, '')].reduce((number, letter) => number * 26 + letter.charCodeAt(0) - 64, 0);
}

function cellContent({ t: type = 'n', s: style }: Attributes, value: string, workbook: Workbook): string {
  if (type === 's') return workbook.strings[Number(value)] ?? '';
  if (type === 'b') return String(value === '1');
  if (type === 'e') return '';
  if (type !== 'n') return unescapeCell(value);
  const days = Number(value);
  if (!workbook.isDateStyle[Number(style)] || !(days >= 0 && days < 1e6)) return value;
  const written = new Date(workbook.epoch + Math.round((days * DAY) / SECOND) * SECOND).toISOString();
  return days < 1 ? written.slice(11, 19) : written.slice(0, 19);
}
