// CSV and its kin. Libraries stop at a stray quote, or swallow the rows after it. Posts are full of quotes and
// collectors are careless with them, so this parser tries other readings of a bad row, and at worst loses one line.
import { type Bytes, inSlices, peek } from './bytes.js';
import { MAX_COLUMNS, MAX_RECORD_BYTES, TOO_LONG } from './limits.js';
import { commonest, type Row } from './rows.js';

const SEPARATORS = [',', '\t', ';', '|'];
const SAMPLE_BYTES = 64 * 1024;
const SAMPLE_ROWS = 200;
const STEP_BYTES = 512 * 1024;

interface Dialect {
  separator: string;
  /** Elsewhere, a carriage return on its own is part of a post that was left unquoted. */
  endsLinesWithReturn: boolean;
  /** How many cells most rows have. */
  width: number;
}

/** How a quote inside a quoted cell is written: doubled, after a backslash, or as it is. Or nothing is quoted. */
type Quoting = 'doubled' | 'backslash' | 'bare' | 'none';

/** The rows of separated text, in batches. Its separator and line ends are found from its start. */
export async function* delimitedRows(text: Bytes): AsyncIterable<Row[]> {
  const { head, all } = await peek(text, (bytes) => bytes.length >= SAMPLE_BYTES);
  const parser = new Parser(findDialect(head.toString('utf8', 0, SAMPLE_BYTES)));
  const decoder = new TextDecoder();
  for await (const chunk of inSlices(all, STEP_BYTES))
    yield parser.push(decoder.decode(chunk, { stream: true }), false);
  yield parser.push('', true);
}

function findDialect(sample: string): Dialect {
  const endsLinesWithReturn = /^[^\n\r]*\r+[^\n\r]/.test(sample);
  const declared = /^"?sep=(.)"?[\r\n]/i.exec(sample)?.[1];
  const candidates = (declared ? [declared] : SEPARATORS).map((separator) => {
    const rows = new Parser({ separator, endsLinesWithReturn, width: 0 }).push(sample, true, SAMPLE_ROWS);
    const widths = rows.map(({ cells }) => cells.length).filter((width) => width > 1);
    const width = commonest(widths) ?? 0;
    const share = widths.filter((other) => other === width).length / (rows.length || 1);
    return { separator, endsLinesWithReturn, width, score: share * Math.log(width + 2) };
  });
  return candidates.reduce((best, candidate) => (candidate.score > best.score ? candidate : best));
}

interface Parsed {
  cells: string[];
  /** Where the next row starts. */
  end: number;
}

class Parser {
  private text = '';
  private line = 1;
  private isLast = false;
  private isSkipping = false;
  private readonly cellEnd: RegExp;
  private readonly lineEnd: RegExp;

  constructor(private readonly dialect: Dialect) {
    const ends = dialect.endsLinesWithReturn ? '\\r\\n' : '\\n';
    const separator = `\\u${dialect.separator.charCodeAt(0).toString(16).padStart(4, '0')}`;
    this.cellEnd = new RegExp(`[${separator}${ends}]`, 'g');
    this.lineEnd = new RegExp(`[${ends}]`, 'g');
  }

  push(more: string, isLast: boolean, mostRows = Number.POSITIVE_INFINITY): Row[] {
    this.text += more;
    this.isLast = isLast;
    const rows: Row[] = [];
    let start = 0;
    while (start < this.text.length && rows.length < mostRows) {
      const newline = this.text[start] === '\r' ? start + 1 : start;
      if (this.text[newline] === '\n' && !this.isSkipping) {
        // An empty line costs no more than this, however many there are.
        start = newline + 1;
        this.line++;
        continue;
      }
      const parsed = this.isSkipping ? undefined : this.bestReading(start);
      const isTooLong = (typeof parsed === 'object' ? parsed.end : this.text.length) - start > MAX_RECORD_BYTES;
      if (parsed === 'unfinished' && !isTooLong) break;
      const good = typeof parsed === 'object' && !isTooLong ? parsed : undefined;
      const end = good?.end ?? this.find(this.lineEnd, start) + 1;
      if (!this.isSkipping) this.addRow(rows, good?.cells, this.text.slice(start, end - 1));
      // The rest of a line that is too long is still to come.
      this.isSkipping = !good && end > this.text.length;
      this.countLines(start, end);
      start = end;
    }
    this.text = this.text.slice(start);
    return rows;
  }

  private addRow(rows: Row[], cells: string[] | undefined, text: string): void {
    const { line } = this;
    const { separator, width } = this.dialect;
    const before = rows.at(-1);
    if (before?.problem && (cells ?? text.split(separator, width)).length < width) {
      // Another line of the same broken row.
      before.cells[0] += `\n${text}`;
    } else if (!cells) {
      rows.push({ line, cells: [text], problem: this.problemOf(text) });
    } else if (cells.some((cell) => cell.trim() !== '')) {
      rows.push({ line, cells, separator });
    }
  }

  private problemOf(text: string): string {
    if (text.length > MAX_RECORD_BYTES) return TOO_LONG;
    const isTooWide = text.split(this.dialect.separator, MAX_COLUMNS + 1).length > MAX_COLUMNS;
    return isTooWide ? `wider than the limit of ${MAX_COLUMNS} columns` : 'the row is cut off, or has a stray quote';
  }

  private countLines(start: number, end: number): void {
    for (let at = start; at < end; at++) {
      at = this.find(this.lineEnd, at);
      if (this.text[at] === '\n' || (this.text[at] === '\r' && this.text[at + 1] !== '\n')) this.line++;
    }
  }

  private find(pattern: RegExp, from: number): number {
    pattern.lastIndex = from;
    return pattern.test(this.text) ? pattern.lastIndex - 1 : this.text.length;
  }

  private bestReading(start: number): Parsed | 'unfinished' | undefined {
    const { width } = this.dialect;
    const standard = this.read(start, 'doubled');
    if (standard === 'unfinished' || (standard && (standard.cells.length === width || width === 0))) return standard;
    for (const quoting of ['backslash', 'bare', 'none'] as const) {
      const other = this.read(start, quoting);
      if (other === 'unfinished') return other;
      if (!other || (width > 0 && other.cells.length !== width)) continue;
      // Between tabs, quotes are usually just text. Elsewhere, one that never closes shows a row that was cut off.
      if (quoting !== 'none' || this.dialect.separator === '\t' || !other.cells.some(isUnclosed)) return other;
    }
    return standard;
  }

  private read(start: number, quoting: Quoting): Parsed | 'unfinished' | undefined {
    const { text } = this;
    const cells: string[] = [];
    const mostCells = (quoting !== 'doubled' && this.dialect.width) || MAX_COLUMNS;
    for (let at = start; cells.length < mostCells; ) {
      let open = at;
      while (text[open] === ' ') open++;
      const isQuoted = text[open] === '"' && quoting !== 'none';
      const close = isQuoted ? this.closingQuote(open, quoting) : at;
      if (close < 0) return undefined;
      const end = this.find(this.cellEnd, close);
      if (end === text.length && !this.isLast) return 'unfinished';
      if (isQuoted && (close === text.length || text.slice(close + 1, end).trim() !== '')) return undefined;
      const isRowEnd = text[end] !== this.dialect.separator;
      let stop = end;
      while (isRowEnd && stop > at && text[stop - 1] === '\r') stop--;
      cells.push(isQuoted ? unquote(text.slice(open + 1, close), quoting) : text.slice(at, stop));
      at = end + 1;
      if (isRowEnd) return { cells, end: at };
    }
    return undefined;
  }

  /** The text's length if there is none yet, and -1 if this quoting cannot be right. */
  private closingQuote(open: number, quoting: Quoting): number {
    const { text } = this;
    const lineEnd = quoting === 'bare' ? this.find(this.lineEnd, open) : text.length;
    for (let at = text.indexOf('"', open + 1); at >= 0 && at < lineEnd; at = text.indexOf('"', at + 1)) {
      const next = text[at + 1];
      if (quoting === 'doubled' && next === '"') at++;
      else if (quoting === 'backslash' && text[at - 1] === '\\' && text[at - 2] !== '\\') continue;
      else if (quoting !== 'bare' || at + 1 === lineEnd || next === '\r') return at;
      else if (next === this.dialect.separator && text[at + 2] !== ' ') return at;
    }
    return lineEnd < text.length ? -1 : text.length;
  }
}

function unquote(cell: string, quoting: Quoting): string {
  if (quoting === 'doubled') return cell.replaceAll('""', '"');
  return quoting === 'backslash' ? cell.replace(/\\(["\\])/g, '$1') : cell;
}

function isUnclosed(cell: string): boolean {
  return /^ *"[^"]*$/.test(cell.replaceAll('""', ''));
}
