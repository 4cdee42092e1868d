import { WarbleError } from '../../common/errors.js';
import { isUsualLabel, SENTIMENT140, tidyLabel } from './labels.js';

/** A table's header, if it has one, and its first rows. */
export interface TableStart {
  name: string;
  header: readonly string[] | undefined;
  sample: readonly (readonly string[])[];
}

// In order of preference.
const TEXT_NAMES = /^(fulltext|text|tweettext|tweet|content|body|message|sentence|review|comment|post)s?$/;
const LOOSE_TEXT_NAMES = /(text|tweet|content)$/;
const LABEL_NAMES = /^(label|sentiment|sentimentlabel)s?$/;
const LOOSE_LABEL_NAMES = /(label|sentiment|polarity)$|^(target|class|category)$/;
const LANGUAGE_NAMES = /^lang(uage)?$/;

const plain = (name: string): string => name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');

export const isColumnName = (cell: string): boolean =>
  cell.length < 30 &&
  [TEXT_NAMES, LOOSE_TEXT_NAMES, LABEL_NAMES, LOOSE_LABEL_NAMES].some((names) => names.test(plain(cell)));

function allColumns({ header, sample }: TableStart): number[] {
  return [...new Array(header?.length ?? Math.max(0, ...sample.map((cells) => cells.length))).keys()];
}

function named(table: TableStart, names: RegExp): number[] {
  return allColumns(table).filter((column) => names.test(plain(table.header?.[column] ?? '')));
}

function shareOf({ sample }: TableStart, column: number, test: (cell: string) => boolean): number {
  const cells = sample.map((row) => row[column]?.trim() ?? '').filter(Boolean);
  return cells.filter(test).length / Math.max(cells.length, 1);
}

/** Six columns and no header: label, id, date, query, user, text. */
export function isSentiment140(table: TableStart): boolean {
  if (table.header || allColumns(table).length < 6) return false;
  const tests = [
    (label: string): boolean => SENTIMENT140.has(tidyLabel(label)),
    (id: string): boolean => /^\d/.test(id),
    (date: string): boolean => /\d:\d/.test(date),
  ];
  return tests.every((test, column) => shareOf(table, column, test) > 0.5);
}

/** The user's choice, or else the first list of candidates that has exactly one. */
function choose(table: TableStart, what: string, given: string | undefined, candidates: number[][]): number {
  const columns = allColumns(table);
  const byName = columns.filter((column) => plain(table.header?.[column] ?? '') === (plain(given ?? '') || undefined));
  const lists = given === undefined ? candidates : [byName, columns.filter((column) => column + 1 === Number(given))];
  const [chosen] = lists.find((list) => list.length === 1) ?? [];
  if (chosen !== undefined) return chosen;
  const found = table.header
    ? `Its columns are ${table.header.slice(0, 30).join(', ')}.`
    : `It has no header, and its rows have ${columns.length} cells.`;
  const problem = given === undefined ? `no clear ${what} column` : `no column "${given}"`;
  throw new WarbleError(`${table.name} has ${problem}. ${found}`, `Give its name or number with --${what}-column.`);
}

export function findTextColumn(table: TableStart, given: string | undefined, labelColumn?: number): number {
  const others = allColumns(table).filter((column) => column !== labelColumn);
  const prose = others.filter((column) => shareOf(table, column, (cell) => /\p{L}\S* +\S*\p{L}/u.test(cell)) > 0.5);
  return choose(table, 'text', given, [
    isSentiment140(table) ? [5] : [],
    ...[/^fulltext$/, /^text$/, TEXT_NAMES, LOOSE_TEXT_NAMES].map((names) => named(table, names)),
    prose,
    others,
  ]);
}

export function findLabelColumn(table: TableStart, given: string | undefined): number {
  const holdsLabels = (column: number): boolean => shareOf(table, column, isUsualLabel) > 0.9;
  // Any flag is 0 or 1, so among other columns numbers alone prove nothing.
  const unnamed = allColumns(table).filter(
    (column) =>
      holdsLabels(column) &&
      (!table.header || table.header.length === 2 || shareOf(table, column, (cell) => /^\p{L}/u.test(cell)) > 0.9),
  );
  return choose(table, 'label', given, [
    isSentiment140(table) ? [0] : [],
    named(table, /^labels?$/).filter(holdsLabels),
    ...[LABEL_NAMES, LOOSE_LABEL_NAMES].map((names) => named(table, names).filter(holdsLabels)),
    ...[LABEL_NAMES, LOOSE_LABEL_NAMES].map((names) => named(table, names)),
    unnamed,
  ]);
}

export const findLanguageColumn = (table: TableStart): number | undefined => named(table, LANGUAGE_NAMES)[0];
