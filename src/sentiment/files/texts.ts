import { stat } from 'node:fs/promises';
import { WarbleError } from '../../common/errors.js';
import { toUtf8 } from '../../formats/encodings.js';
import { wholeLines } from '../../formats/lines.js';
import { displayName, openMembers, STANDARD_INPUT } from '../../formats/open.js';
import { findTextColumn, isColumnName } from './columns.js';
import { decodingOf, type FileOptions, faultOf, readBatches, SkippedRows } from './tables.js';

const FILE_NAME = /^[^\s:]+\.(csv|tsv|txt|jsonl?|ndjson|xlsx|parquet|gz|bz2|zst|zip)$/i;

/** The texts that arguments stand for: each is a file or else a text, and with none they come from standard input. */
export async function* readArguments(
  args: readonly string[],
  allTyped: boolean,
  options: FileOptions,
): AsyncIterable<{ texts: string[]; typed: boolean }> {
  for (const argument of args.length > 0 ? args : [STANDARD_INPUT]) {
    if (args.length > 0 && (allTyped || !(await namesFile(argument)))) yield { texts: [argument], typed: true };
    else for await (const texts of readTexts(argument, options)) yield { texts, typed: false };
  }
}

/** A mistyped file name must not get a score, and a word that happens to name a folder must. */
async function namesFile(argument: string): Promise<boolean> {
  if (argument === STANDARD_INPUT || FILE_NAME.test(argument)) return true;
  const found = await stat(argument).catch(() => undefined);
  return found !== undefined && (!found.isDirectory() || /\w[/\\]/.test(argument));
}

/** The texts of a table's text column, or the lines of a .txt file or a pipe, a batch at a time. */
async function* readTexts(path: string, options: FileOptions): AsyncIterable<string[]> {
  const isPlain = (path === STANDARD_INPUT || /\.txt(\.\w+)?$/i.test(path)) && options.textColumn === undefined;
  let found = 0;
  for await (const texts of isPlain ? readLines(path, options) : readColumn(path, options)) {
    found += texts.length;
    yield texts;
  }
  if (found === 0) throw new WarbleError(`${displayName(path)} has no texts.`, 'Give a text, or a file of them.');
}

/** An empty line is a text too, so that the answers line up with the file. */
async function* readLines(path: string, options: FileOptions): AsyncIterable<string[]> {
  for await (const member of openMembers(path, { signal: options.progress.signal })) {
    if (member.kind !== 'text') {
      const what = member.kind === 'damage' ? `damaged (${member.cause})` : 'not plain text';
      throw new WarbleError(`${displayName(path)} is ${what}.`, 'Give one text a line, or a table and --text-column.');
    }
    for await (const { bytes } of wholeLines(toUtf8(member.bytes, decodingOf(path, options)))) {
      yield bytes
        .toString()
        .replace(/(\r*\n|\r)$/, '')
        .split(/\r*\n|\r/);
    }
  }
}

async function* readColumn(path: string, options: FileOptions): AsyncIterable<string[]> {
  const skipped = new SkippedRows();
  let column = 0;
  for await (const { table, rows, isFirst } of readBatches(path, options)) {
    if (isFirst) column = findTextColumn(table, options.textColumn);
    // The first of a column of bare sentences passes for a header.
    const title = table.header?.[column] ?? '';
    if (isFirst && options.textColumn === undefined && /\S \S+ \S/.test(title) && !isColumnName(title)) {
      yield [title];
    }
    yield rows.flatMap((row) => {
      const fault = faultOf(row, table);
      if (fault) skipped.add(fault, row.line);
      return fault ? [] : (row.cells[column] ?? '');
    });
  }
  skipped.report(displayName(path), options.progress.log);
}
