// DuckDB SQL for Java's date patterns and time zones. Times are TIMESTAMPs in UTC.
import { quoteText } from '../../common/sql-text.js';
import { DAY, MINUTE } from '../../common/time.js';
import { unsupported } from '../errors.js';
import { literalOf, share, type Term } from './term.js';

export interface Zone {
  toLocal(utc: string): string;
  toUtc(local: string): string;
}

const shifted = (time: string, ms: string | number): string => `TRY(${time} + to_milliseconds(${ms}))`;
const fixedZone = (ms: number): Zone => ({ toLocal: (utc) => shifted(utc, ms), toUtc: (local) => shifted(local, -ms) });
export const UTC: Zone = { toLocal: (utc) => utc, toUtc: (local) => local };

export function zoneOf(term: Term | undefined): Zone {
  const id = term ? literalOf(term, 'a time zone') : 'UTC';
  if (['UTC', 'GMT', 'UT', 'Z'].includes(id)) return UTC;
  const [, sign, hours, minutes = '0'] = /^(?:UTC|GMT|UT)?([+-])(0?\d|1[0-7])(?::?([0-5]\d))?$/.exec(id) ?? [];
  if (sign) return fixedZone(Number(`${sign}1`) * (Number(hours) * 60 + Number(minutes)) * MINUTE);
  if (!isRegion(id)) unsupported(`the time zone '${id}' (use a region such as 'Europe/Paris', or an offset)`);
  const toLocal = (utc: string): string => `TRY(timezone(${quoteText(id)}, timezone('UTC', ${utc})))`;
  // Java reads a time that the clocks skip or repeat with the offset from before the change.
  const toUtc = (time: string): string =>
    share(time, (local) => {
      const read = (at: string): string => `TRY(timezone('UTC', timezone(${quoteText(id)}, ${at})))`;
      const early = shifted(read(shifted(local, -DAY)), DAY);
      return share(early, (guess) => `(CASE WHEN ${toLocal(guess)} = ${local} THEN ${guess} ELSE ${read(local)} END)`);
    });
  return { toLocal, toUtc };
}

function isRegion(id: string): boolean {
  try {
    new Intl.DateTimeFormat('en', { timeZone: id });
    return /^[A-Z]\w+(\/[A-Z][\w+-]+)+$/.test(id);
  } catch {
    return false;
  }
}

type Piece = { letters: string } | { text: string };

function piecesOf(pattern: string): Piece[] {
  return (pattern.match(/([a-zA-Z])\1*|'(?:[^']|'')*'|./gsu) ?? []).map((piece) => {
    if (/^[a-zA-Z]/.test(piece)) return { letters: piece };
    if (/^['[\]{}#]$/.test(piece)) unsupported(`${piece} in a date pattern`);
    return { text: piece === "''" ? "'" : piece.replace(/^'(.*)'$/s, '$1').replaceAll("''", "'") };
  });
}

const STRFTIME = new Map(
  Object.entries({
    yyyy: '%Y',
    uuuu: '%Y',
    yy: '%y',
    uu: '%y',
    M: '%-m',
    MM: '%m',
    MMM: '%b',
    MMMM: '%B',
    d: '%-d',
    dd: '%d',
    D: '%-j',
    DDD: '%j',
    E: '%a',
    EE: '%a',
    EEE: '%a',
    EEEE: '%A',
    a: '%p',
    H: '%-H',
    HH: '%H',
    h: '%-I',
    hh: '%I',
    m: '%-M',
    mm: '%M',
    s: '%-S',
    ss: '%S',
  }),
);

/** `DateTimeFormatter.format`. `allowed` matches the letters that the value's type has fields for. */
export function formatTime(time: Term | string, pattern: string, zone: Zone, allowed = /./): string {
  return share(time, (utc) =>
    share(zone.toLocal(utc), (local) => {
      const parts = piecesOf(pattern).map((piece) => {
        if ('text' in piece) return quoteText(piece.text);
        const { letters } = piece;
        const code = STRFTIME.get(letters);
        if (allowed.test(letters)) {
          if (code) return `strftime(${local}, '${code}')`;
          if (/^S{1,9}$/.test(letters)) return `rpad(strftime(${local}, '%g'), ${letters.length}, '0')`;
          if (/^(Z{1,3}|XXX?|xxx?)$/.test(letters))
            return formatOffset(`((epoch_ms(${local}) - epoch_ms(${utc})) // 60000)`, letters);
        }
        return unsupported(`${letters} in this date pattern`);
      });
      return `(CASE WHEN ${local} IS NOT NULL THEN ${parts.join(' || ') || "''"} END)`;
    }),
  );
}

function formatOffset(offset: string, letters: string): string {
  return share(offset, (minutes) => {
    const colon = /^xxx$/i.test(letters) ? ':' : '';
    const text = `printf('%s%02d${colon}%02d', if(${minutes} < 0, '-', '+'), abs(${minutes}) // 60, abs(${minutes}) % 60)`;
    return letters.startsWith('X') ? `if(${minutes} = 0, 'Z', ${text})` : text;
  });
}

const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const DAYS = 'monday tuesday wednesday thursday friday saturday sunday'.split(' ');
const short = (names: string[]): string[] => names.map((name) => name.slice(0, 3));
const NAMES = new Map([
  ['MMM', short(MONTHS)],
  ['MMMM', MONTHS],
  ['E', short(DAYS)],
  ['EEE', short(DAYS)],
  ['EEEE', DAYS],
  ['a', ['am', 'pm']],
]);
const OFFSETS = new Map([
  ['Z', '[+-]\\d{4}'],
  ['X', 'Z|[+-]\\d\\d(?:\\d\\d)?'],
  ['XX', 'Z|[+-]\\d{4}'],
  ['XXX', 'Z|[+-]\\d\\d:\\d\\d'],
]);

/** What a run of letters matches, and the number that the matched text stands for. */
function readerOf(letters: string): { regex: string; number(text: string): string } {
  const whole = (text: string): string => `TRY_CAST(${text} AS BIGINT)`;
  const names = NAMES.get(letters);
  if (names)
    return { regex: names.join('|'), number: (text) => `list_position(['${names.join("', '")}'], lower(${text}))` };
  const offset = OFFSETS.get(letters);
  if (offset) return { regex: offset, number: offsetMs };
  if (letters === 'yy') return { regex: '\\d\\d', number: (text) => `(2000 + ${whole(text)})` };
  if (/^S{1,9}$/.test(letters))
    return { regex: `\\d{${letters.length}}`, number: (text) => whole(`rpad(${text}, 3, '0')`) };
  if (!/^(yyyy|([MdHhms])\2?)$/.test(letters)) unsupported(`${letters} in a pattern for reading dates`);
  return { regex: letters.length === 1 ? '\\d{1,2}' : `\\d{${letters.length}}`, number: whole };
}

/** From `Z`, `+02`, `+0200` or `+02:00`. */
function offsetMs(text: string): string {
  const part = (group: number): string =>
    `coalesce(TRY_CAST(regexp_extract(${text}, '(\\d\\d):?(\\d\\d)?', ${group}) AS BIGINT), 0)`;
  return `(if(${text}[1] = '-', -60000, 60000) * (${part(1)} * 60 + ${part(2)}))`;
}

/** `DateTimeFormatter.parse`, with missing fields taken from the start of 1970. Null where Java throws. */
export function parseTime(text: Term | string, pattern: string, zone: Zone): string {
  const fields = new Map<string, { group: string; number(text: string): string }>();
  const regex = piecesOf(pattern).map((piece) => {
    if ('text' in piece) return escaped(piece.text);
    const letter = piece.letters.charAt(0).replace('X', 'Z');
    if (fields.has(letter)) unsupported(`${letter} twice in a date pattern`);
    const reader = readerOf(piece.letters);
    fields.set(letter, { group: `f${fields.size}`, number: reader.number });
    return `(${reader.regex})`;
  });
  if (
    fields.size === 0 ||
    fields.has('h') !== fields.has('a') ||
    (fields.has('E') && !['y', 'M', 'd'].every((letter) => fields.has(letter)))
  ) {
    unsupported(`the incomplete date pattern '${pattern}'`);
  }
  const groups = [...fields.values()].map(({ group }) => `'${group}'`);
  return share(`regexp_extract(${text}, ${quoteText(`(?i)^${regex.join('')}$`)}, [${groups}])`, (match) => {
    const field = (letter: string, fallback = '0'): string => {
      const found = fields.get(letter);
      return found ? found.number(`(${match})['${found.group}']`) : fallback;
    };
    const month = `make_date(${field('y', '1970')}, ${field('M', '1')}, 1)`;
    // Java's default resolver moves 31 April back to the 30th, and reads 24:00 as the next midnight.
    const day = `least(${month} + (${field('d', '1')} - 1)::INTEGER, last_day(${month}))`;
    const hour = fields.has('h') ? `(${field('h')} % 12 + (${field('a')} - 1) * 12)` : field('H');
    const ms = `(((${hour}::BIGINT * 60 + ${field('m')}) * 60 + ${field('s')}) * 1000 + ${field('S')})`;
    const valid = `(${match})['f0'] <> '' AND ${field('d', '1')} BETWEEN 1 AND 31 AND ${field('h')} <= 12 AND ${field('m')} < 60
      AND ${field('s')} < 60 AND ${ms} <= 86400000 ${fields.has('E') ? `AND isodow(${day}) = ${field('E')}` : ''}`;
    const local = `TRY(CASE WHEN ${valid} THEN ${day}::TIMESTAMP + to_milliseconds(${ms}) END)`;
    return fields.has('Z') ? shifted(local, `-${field('Z')}`) : zone.toUtc(local);
  });
}

/**
 * `PARSE_DATE`, which follows the older `SimpleDateFormat`: numbers have any length, 32 January is 1 February, text
 * after the date is ignored, and a two-digit year is within the 80 years before now or the 20 after.
 */
export function parseDateLeniently(text: Term, pattern: string): string {
  const pieces = piecesOf(pattern);
  const letters = pieces.flatMap((piece) => ('letters' in piece ? [piece.letters] : []));
  const isNumber = (piece: Piece | undefined): boolean =>
    piece !== undefined && 'letters' in piece && !piece.letters.startsWith('MMM');
  const regex = pieces.map((piece, index) => {
    if ('text' in piece) return escaped(piece.text);
    if (!/^[yMd]/.test(piece.letters)) unsupported(`${piece.letters} in a pattern of PARSE_DATE`);
    if (!isNumber(piece)) return `(?i:(${[...MONTHS, ...short(MONTHS)].join('|')}))`;
    return isNumber(pieces[index + 1]) ? `(\\d{1,${piece.letters.length}})` : '(\\d+)';
  });
  const names = letters.map((run) => `'${run.charAt(0)}'`);
  if (names.length === 0 || new Set(names).size < names.length) unsupported(`the date pattern '${pattern}'`);
  return share(`regexp_extract(${text}, ${quoteText(`^${regex.join('')}`)}, [${names}])`, (match) => {
    const field = (letter: string, fallback: number): string => {
      const run = letters.find((candidate) => candidate.startsWith(letter));
      const found = `(${match})['${letter}']`;
      if (run === undefined) return String(fallback);
      return run.startsWith('MMM') ? readerOf('MMM').number(`left(${found}, 3)`) : `TRY_CAST(${found} AS INTEGER)`;
    };
    const year = field('y', 1970);
    const fullYear = `if(${year} < 100, year(now()) - 80 + (${year} + 10080 - year(now())) % 100, ${year})`;
    return `TRY((make_date(${fullYear}, 1, 1) + to_months(${field('M', 1)} - 1) + to_days(${field('d', 1)} - 1))::DATE)`;
  });
}

const escaped = (text: string): string => text.replace(/[\\^$.|?*+()[\]{}]/g, '\\$&');

/** ksqlDB's own spelling of a time, which may stop after any part: `2020`, `2020-05-26T23:59`, `…:58.000+0200`. */
export function parseIsoTime(text: Term | string): string {
  const pattern = `^(\\d{4}(?:-\\d\\d){0,2})$|^(\\d{4}-\\d\\d-\\d\\dT[\\d:.]{0,12})(Z|[+-]\\d\\d(?::?\\d\\d)?)?$`;
  return share(`regexp_extract(${text}, '${pattern}', ['date', 'time', 'zone'])`, (match) => {
    const given = `((${match})['date'] || (${match})['time'])`;
    const completed = `(nullif(${given}, '') || substr('0000-01-01T00:00:00.000', length(${given}) + 1))`;
    return shifted(parseTime(completed, ISO_PATTERN, UTC), `-${offsetMs(`(${match})['zone']`)}`);
  });
}

export const ISO_PATTERN = "yyyy-MM-dd'T'HH:mm:ss.SSS";
