import { unsupported } from '../errors.js';
import { type Regex, translateRegex, translateReplacement } from '../expressions/java-regex.js';
import { fromUnits, joined, lowerCase, toUnits, trimmed, unitCount, upperCase } from '../expressions/java-text.js';
import { mapFrom } from '../expressions/nested.js';
import { filterItems, literalOf, mapItems, share, type Term } from '../expressions/term.js';
import { arrayOf, BYTES, INTEGER, mapOf, STRING } from '../types.js';
import { type ScalarTable, scalar, unlessNull } from './scalar.js';

const STRINGS = arrayOf(STRING);

export const TEXT_FUNCTIONS: ScalarTable = {
  LCASE: scalar(['STRING'], STRING, lowerCase),
  UCASE: scalar(['STRING'], STRING, upperCase),
  TRIM: scalar(['STRING'], STRING, trimmed),
  LEN: [scalar(['STRING'], INTEGER, unitCount), scalar(['BYTES'], INTEGER, (bytes) => `octet_length(${bytes})`)],
  MD5: scalar(['STRING'], STRING, (text) => `md5(${text})`),
  INITCAP: scalar(['STRING'], STRING, (text) => {
    const words = `regexp_extract_all(${lowerCase(text)}, '[^\\s\\x0B]+[\\s\\x0B]*')`;
    return joined(
      mapItems(words, (word) => `${upperCase(`${word}[1]`)} || ${word}[2:]`),
      "''",
    );
  }),
  CONCAT: [
    scalar(['STRING...'], STRING, (...texts) => `concat(${["''", ...texts].join(', ')})`),
    scalar(['BYTES', 'BYTES...'], BYTES, (...parts) => parts.map((part) => `coalesce(${part}, ''::BLOB)`).join(' || ')),
  ],
  CONCAT_WS: [
    scalar(['STRING', 'STRING', 'STRING...'], STRING, (...texts) => `concat_ws(${texts.join(', ')})`),
    scalar(['BYTES', 'BYTES...'], BYTES, () => unsupported('CONCAT_WS of BYTES')),
  ],
  SUBSTRING: [
    scalar(['STRING', 'INTEGER', 'INTEGER?'], STRING, substring),
    scalar(['BYTES', 'INTEGER', 'INTEGER?'], BYTES, () => unsupported('SUBSTRING of BYTES')),
  ],
  REPLACE: scalar(['STRING', 'STRING', 'STRING'], STRING, (text, old, fresh) => {
    const everywhere = `${fresh} || ${joined(
      mapItems(characters(text), (each) => `${each} || ${fresh}`),
      "''",
    )}`;
    const replaced = `replace(${text}, ${old}, ${fresh})`;
    return old.literal ? replaced : `CASE WHEN ${old} = '' THEN ${everywhere} ELSE ${replaced} END`;
  }),
  SPLIT: [
    scalar(['STRING', 'STRING'], STRINGS, (text, separator) =>
      unlessNull([separator], `string_split(${text}, ${separator})`),
    ),
    scalar(['BYTES', 'BYTES'], arrayOf(BYTES), () => unsupported('SPLIT of BYTES')),
  ],
  SPLIT_TO_MAP: scalar(['STRING', 'STRING', 'STRING'], mapOf(STRING, STRING), (text, between, within) => {
    const pairs = filterItems(`string_split(${text}, ${between})`, (pair) => `contains(${pair}, ${within})`);
    const entries = mapItems(
      pairs,
      (pair) => `{'key': split_part(${pair}, ${within}, 1), 'value': split_part(${pair}, ${within}, 2)}`,
    );
    return `CASE WHEN ${between} <> '' AND ${within} <> '' AND ${between} <> ${within} THEN ${mapFrom(entries)} END`;
  }),
  LPAD: [
    scalar(['STRING', 'INTEGER', 'STRING'], STRING, pad('lpad')),
    scalar(['BYTES', 'INTEGER', 'BYTES'], BYTES, () => unsupported('LPAD of BYTES')),
  ],
  RPAD: [
    scalar(['STRING', 'INTEGER', 'STRING'], STRING, pad('rpad')),
    scalar(['BYTES', 'INTEGER', 'BYTES'], BYTES, () => unsupported('RPAD of BYTES')),
  ],
  INSTR: scalar(['STRING', 'STRING', 'INTEGER?', 'INTEGER?'], INTEGER, instr, 'on null'),
  CHR: [
    scalar(
      ['INTEGER'],
      STRING,
      (code) =>
        `CASE WHEN ${code} BETWEEN 55296 AND 57343 THEN '?' WHEN ${code} BETWEEN 0 AND 1114111 THEN TRY(chr(${code})) END`,
    ),
    scalar(['STRING'], STRING, () => unsupported('CHR of a STRING')),
  ],
  ELT: scalar(
    ['INTEGER', 'STRING...'],
    STRING,
    (n, ...texts) => `list_extract([${texts.join(', ')}]::VARCHAR[], greatest(${n}, 0))`,
  ),
  FIELD: scalar(
    ['STRING', 'STRING...'],
    INTEGER,
    (text, ...texts) =>
      `coalesce(${unlessNull([text], `list_position([${texts.join(', ')}]::VARCHAR[], ${text})`)}, 0)`,
  ),

  REGEXP_EXTRACT: scalar(
    ['STRING', 'STRING', 'INTEGER?'],
    STRING,
    (pattern, text, group?: Term) => `${matches(translateRegex(pattern), text, group)}[1]`,
  ),
  REGEXP_EXTRACT_ALL: scalar(['STRING', 'STRING', 'INTEGER?'], STRINGS, (pattern, text, group?: Term) =>
    matches(repeatable(pattern), text, group),
  ),
  REGEXP_REPLACE: scalar(['STRING', 'STRING', 'STRING'], STRING, (text, pattern, replacement) => {
    const regex = repeatable(pattern);
    return `regexp_replace(${text}, ${regex.sql}, ${translateReplacement(replacement, regex)}, 'g')`;
  }),
  REGEXP_SPLIT_TO_ARRAY: scalar(
    ['STRING', 'STRING'],
    STRINGS,
    (text, pattern) =>
      // Splitting at a marker keeps `^` and `\b` true to the whole text.
      `string_split(regexp_replace(${text}, ${repeatable(pattern).sql}, chr(1114111), 'g'), chr(1114111))`,
  ),
};

const characters = (text: Term): string => filterItems(`string_split(${text}, '')`, (each) => `${each} <> ''`);

function substring(text: Term, position: Term, length?: Term): string {
  const start = `CASE WHEN ${position} < 0 THEN greatest(${unitCount(text)} + ${position}, 0) ELSE greatest(${position}::BIGINT - 1, 0) END`;
  const count = length ? `, greatest(${length}, 0)` : '';
  return unlessNull([position, length], fromUnits(`substr(${toUnits(text)}, ${start} + 1${count})`));
}

/** A length that comes from a post must not exhaust the memory. */
const LONGEST_PADDED = 100_000;

function pad(name: 'lpad' | 'rpad'): (text: Term, length: Term, padding: Term) => string {
  return (text, length, padding) =>
    `CASE WHEN ${padding} <> '' AND ${length} BETWEEN 0 AND ${LONGEST_PADDED}
     THEN ${fromUnits(`${name}(${toUnits(text)}, least(${length}, ${LONGEST_PADDED}), coalesce(nullif(${toUnits(padding)}, ''), ' '))`)} END`;
}

function instr(text: Term, part: Term, position?: Term, occurrence?: Term): string {
  if (!position) return `coalesce(instr(nullif(${toUnits(text)}, ''), ${toUnits(part)}), 0)`;
  if (part.literal === '' || position.literal === '0') unsupported('INSTR of an empty string, or from position 0');
  const found = share(toUnits(text), (s) =>
    share(toUnits(part), (p) => {
      const starts = filterItems(
        `range(1, length(${s}) - length(${p}) + 2)`,
        (at) => `substr(${s}, ${at}, length(${p})) = ${p}
        AND if(${position} < 0, ${at} + length(${p}) <= length(${s}) + ${position} + 2, ${at} >= ${position})`,
      );
      return `${starts}[greatest(${occurrence ?? 1}, 0) * if(${position} < 0, -1, 1)]`;
    }),
  );
  return unlessNull([position, occurrence], `coalesce(${found}, 0)`);
}

function repeatable(pattern: Term): Regex {
  const regex = translateRegex(pattern);
  return regex.matchesNothing ? unsupported('repeating a regular expression that can match an empty string') : regex;
}

function matches(regex: Regex, text: Term, group: Term | undefined): string {
  const number = group ? Number(literalOf(group, 'a group number')) : 0;
  return number < 0 || number > regex.groups
    ? '(NULL::VARCHAR[])'
    : `regexp_extract_all(${text}, ${regex.sql}, ${number})`;
}
