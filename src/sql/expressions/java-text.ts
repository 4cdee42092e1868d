// DuckDB SQL that treats text as Java does.
import { quoteText } from '../../common/sql-text.js';
import { mapItems, share, type Term } from './term.js';

type Text = Term | string;

const WIDE = '[\\x{10000}-\\x{10FFFE}]';
/** A noncharacter, which stands for the second half of a character that takes two UTF-16 units. */
const SECOND_HALF = 'chr(1114111)';

/** Spells text with one character for each UTF-16 unit, so that DuckDB's positions and lengths are Java's. */
export const toUnits = (text: Text): string => `regexp_replace(${text}, '${WIDE}', '\\0' || ${SECOND_HALF}, 'g')`;

/** The reverse of `toUnits`. Half a character becomes `?`, as it does when Java writes it out. */
export function fromUnits(units: string): string {
  return `replace(regexp_replace(${units}, '^\\x{10FFFF}|${WIDE}$', '?', 'g'), ${SECOND_HALF}, '')`;
}

export const unitCount = (text: Text): string => `length(${toUnits(text)})`;

/** `String.trim`, which removes control characters and the space, and no other blanks. */
export const trimmed = (text: Text): string => `regexp_replace(${text}, '^[\\x00-\\x20]+|[\\x00-\\x20]+$', '', 'g')`;

/** What `.` does not match in a Java regular expression. */
export const LINE_ENDS = '\\n\\r\\x{85}\\x{2028}\\x{2029}';

// Ranges stand in for Unicode's classes, which would take longer to compile than a small batch takes to run.
const CASED = 'A-Za-zÀ-ÖØ-öø-ʯΆΈ-ԯḀ-ῼ';
const UNCASED = '0-9\\x{300}-\\x{36F}';
const JOINER = `-_'."`;
const FINAL_SIGMA = quoteText(
  `([${CASED}](?:[${JOINER}]?[${CASED}${UNCASED}])*[${JOINER}]?)Σ([${UNCASED}]*` +
    `(?:$|[^${JOINER}${CASED}${UNCASED}]|[${JOINER}](?:$|[^${CASED}])))`,
);

/** `İ` keeps its dot, and a `Σ` that ends a word becomes `ς`. */
export function lowerCase(text: Text): string {
  return share(text, (s) => {
    const special = `regexp_replace(replace(${s}, 'İ', 'i' || chr(775)), ${FINAL_SIGMA}, '\\1ς\\2', 'g')`;
    return `lower(CASE WHEN contains(${s}, 'Σ') OR contains(${s}, 'İ') THEN ${special} ELSE ${s} END)`;
  });
}

/** Some letters, such as `ß`, become several. */
export function upperCase(text: Text): string {
  const letters = [
    [0xdf, 0x587],
    [0x1e96, 0x1ffc],
    [0xfb00, 0xfb17],
  ]
    .flatMap(([first = 0, last = 0]) =>
      Array.from({ length: last - first + 1 }, (_, n) => String.fromCharCode(first + n)),
    )
    .filter((letter) => letter.toUpperCase().length > 1);
  const capitals = `string_split('${letters.map((letter) => letter.toUpperCase()).join(' ')}', ' ')`;
  return share(text, (s) => {
    const each = mapItems(
      `string_split(${s}, '')`,
      (c) => `coalesce(${capitals}[instr('${letters.join('')}', ${c})], upper(${c}))`,
    );
    return `(CASE WHEN regexp_matches(${s}, '[${letters.join('')}]') THEN ${joined(each, "''")} ELSE upper(${s}) END)`;
  });
}

/** Joins a list of strings. Unlike `array_to_string`, the separator need not be a constant. */
export function joined(list: string, separator: Text): string {
  return share(list, (items) => {
    const separated = mapItems(items, (item, position) => `if(${position} = 1, ${item}, ${separator} || ${item})`);
    return `(CASE WHEN len(${items}) = 0 THEN '' ELSE list_aggregate(${separated}, 'string_agg', '') END)`;
  });
}
