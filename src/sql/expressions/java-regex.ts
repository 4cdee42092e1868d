import { quoteText } from '../../common/sql-text.js';
import { unsupported } from '../errors.js';
import { LINE_ENDS } from './java-text.js';
import { literalOf, type Term } from './term.js';

export interface Regex {
  /** A string literal in the syntax of RE2, which DuckDB uses. */
  sql: string;
  groups: number;
  /** Whether a match may be empty. Java and RE2 step over empty matches differently. */
  matchesNothing: boolean;
}

/** It ends in a range, so that the dash of `[\s-_]` cannot start one. */
const SPACES = ' \\t-\\r';
const POSIX_CLASSES = [
  'Lower',
  'Upper',
  'ASCII',
  'Alpha',
  'Digit',
  'Alnum',
  'Punct',
  'Graph',
  'Print',
  'Blank',
  'Cntrl',
  'XDigit',
  'Space',
];
const PIECE =
  /\\Q.*?(?:\\E|$)|\\[pPx]\{[^}]*\}|\\x[\da-fA-F]{2}|\\u[\da-fA-F]{4}|\\.|\(\?<\w+>|\(\?[a-zA-Z-]*[:)]|\(\?<?.|\[\^?|&&|[*+?}]\+|./gsu;

/** Translates a Java regular expression, and refuses what RE2 would read differently. */
export function translateRegex(pattern: Term): Regex {
  const source = literalOf(pattern, 'a regular expression');
  const refuse = (piece: string): never => unsupported(`${piece} in a regular expression`);
  const given = source.match(PIECE) ?? [];
  const pieces: string[] = [];
  let groups = 0;
  let inClass = false;
  for (const piece of given) {
    let translated = piece;
    if (piece.startsWith('\\')) translated = translateEscape(piece, inClass) ?? refuse(piece);
    else if (inClass) {
      if (piece.startsWith('[') || piece === '&&' || (piece.length > 2 && piece.includes(']')))
        refuse(`${piece} inside [ ]`);
      inClass = !piece.endsWith(']');
    } else if (piece.startsWith('[')) inClass = true;
    else if (piece === '(' || /^\(\?<\w+>$/.test(piece)) {
      groups++;
      translated = '(';
    } else if (piece.startsWith('(?') && piece !== '(?:' && !(pieces.length === 0 && /^\(\?[is]+\)$/.test(piece)))
      refuse(piece);
    else if (/^[*+?}]\+$/.test(piece)) refuse(`the possessive ${piece}`);
    else if (piece === '.' && !/^\(\?i?si?\)/.test(source)) translated = `[^${LINE_ENDS}]`;
    pieces.push(translated);
  }
  return { sql: quoteText(pieces.join('')), groups, matchesNothing: matchesNothing(given) };
}

function translateEscape(piece: string, inClass: boolean): string | undefined {
  const asClass = (members: string): string => (inClass ? members : `[${members}]`);
  if (piece === '\\s') return asClass(SPACES);
  if (piece === '\\S') return inClass ? '\\x00-\\x08\\x0E-\\x1F\\x21-\\x{10FFFF}' : `[^${SPACES}]`;
  if (/^\\u(?![dD][89a-fA-F])..../.test(piece)) return `\\x{${piece.slice(2)}}`;
  const [, sign, name = ''] = /^\\([pP])\{(.*)\}$/.exec(piece) ?? [];
  if (POSIX_CLASSES.includes(name)) return asClass(`[:${sign === 'P' ? '^' : ''}${name.toLowerCase()}:]`);
  if (sign)
    return /^([LMNPSZ][a-z]?|Is(Latin|Greek|Cyrillic|Arabic|Hebrew|Han|Hiragana|Katakana|Hangul|Thai))$/.test(name)
      ? piece.replace('{Is', '{')
      : undefined;
  return /^\\([dDwWbBAztnrfaxQ]|[ -/:-@[-`{-~])/.test(piece) ? piece : undefined;
}

/** Tries the pattern's skeleton, with every character as `x` and no anchors, on the empty string. */
function matchesNothing(pieces: readonly string[]): boolean {
  let inClass = false;
  const skeleton = pieces.map((piece) => {
    if (inClass || piece.startsWith('[')) {
      inClass = piece.startsWith('\\') || !piece.endsWith(']');
      return inClass ? '' : 'x';
    }
    if (/^([$^]|\\[bBAz]|\(\?[is]+\))$/.test(piece)) return '(?:)';
    if (piece.startsWith('(')) return '(';
    return /^[)|*+?{},\d]$/.test(piece) ? piece : 'x';
  });
  try {
    return new RegExp(`^(?:${skeleton.join('')})$`).test('');
  } catch {
    return unsupported('a malformed regular expression');
  }
}

/** Translates Java's `$1` and `\$` to RE2's `\1` and `$`. */
export function translateReplacement(replacement: Term, { groups }: Regex): string {
  const text = literalOf(replacement, 'a replacement').replace(
    /\\(.)|\$(\d)|[\\$]/gs,
    (piece, escaped?: string, group?: string) => {
      if (escaped !== undefined) return escaped === '\\' ? '\\\\' : escaped;
      return Number(group) <= groups && groups < 10 ? `\\${group}` : unsupported(`${piece} in this replacement`);
    },
  );
  return quoteText(text);
}
