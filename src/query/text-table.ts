import type { Value } from '../common/json.js';
import { printableLine } from '../export/control-characters.js';
import { cellText, type RowStream } from '../export/rows.js';

/** A longer cell is printed whole, and pushes the rest of its row to the right. */
const WIDEST_COLUMN = 80;
const NUMBER_TYPE = /^(U?(TINY|SMALL|BIG|HUGE)INT|U?INTEGER|FLOAT|DOUBLE|DECIMAL\(\d+, ?\d+\))$/;
const WIDE = /[\p{Emoji_Presentation}\p{Script=Han}\u3000-\u30ff\uac00-\ud7a3\uff01-\uff60]|\ufe0f/u;
const graphemes = new Intl.Segmenter();

/** Columns on a terminal, where emoji and East Asian letters take two. */
function widthOf(text: string): number {
  if (/^[ -\u02ff]*$/.test(text)) return text.length;
  let width = 0;
  // Each step of the segmenter costs as much as the text is long, and beyond the widest column the width is not needed.
  for (const { segment } of graphemes.segment(text.slice(0, 4 * WIDEST_COLUMN))) width += WIDE.test(segment) ? 2 : 1;
  return width;
}

const show = (value: Value): string => (value === null ? 'NULL' : printableLine(cellText(value)));

/** Aligned columns for people. The first chunk of rows sets the widths, so a long result starts at once. */
export async function* encodeTable({ columns, chunks }: RowStream): AsyncGenerator<string> {
  const names = columns.map(({ name }) => show(name));
  const numeric = columns.map(({ type }) => NUMBER_TYPE.test(type));
  let widths = names.map(widthOf);
  const line = (cells: string[]): string => {
    const padded = cells.map((cell, index) => {
      if (!numeric[index] && index === cells.length - 1) return cell;
      const padding = ' '.repeat(Math.max((widths[index] ?? 0) - widthOf(cell), 0));
      return numeric[index] ? padding + cell : cell + padding;
    });
    return `${padded.join('  ')}\n`;
  };
  const header = (): string => line(names) + line(widths.map((width) => '-'.repeat(width)));

  let count = 0;
  for await (const chunk of chunks) {
    const rows = chunk.map((row) => row.map(show));
    if (count === 0) {
      widths = widths.map((least, index) =>
        Math.max(least, ...rows.map((row) => Math.min(widthOf(row[index] ?? ''), WIDEST_COLUMN))),
      );
      yield header();
    }
    count += rows.length;
    yield rows.map(line).join('');
  }
  yield `${count === 0 ? header() : ''}(${count} ${count === 1 ? 'row' : 'rows'})\n`;
}
