import { DAY } from '../../common/time.js';
import { formatTime, parseDateLeniently, parseTime, UTC, zoneOf } from '../expressions/java-time.js';
import { literalOf, type Term } from '../expressions/term.js';
import { BIGINT, DATE, INTEGER, STRING, TIME, TIMESTAMP } from '../types.js';
import { type Scalar, type ScalarTable, scalar } from './scalar.js';

const fromMs = (ms: Term | string): string => `TRY(epoch_ms((${ms})::BIGINT))`;
const fromDays = (days: Term | string): string => `${fromMs(`${days}::BIGINT * ${DAY}`)}::DATE`;
const patternOf = (pattern: Term): string => literalOf(pattern, 'a date pattern');
const formatDate = (date: Term | string, pattern: Term): string =>
  formatTime(`${date}::TIMESTAMP`, patternOf(pattern), UTC, /[yuMdDE]/);
const parse = (text: Term, pattern: Term, zone?: Term): string => parseTime(text, patternOf(pattern), zoneOf(zone));

export const TIME_FUNCTIONS: ScalarTable = {
  FROM_UNIXTIME: scalar(['BIGINT'], TIMESTAMP, fromMs, 'on null'),
  FROM_DAYS: scalar(['INTEGER'], DATE, fromDays, 'on null'),
  UNIX_TIMESTAMP: scalar(['TIMESTAMP?'], BIGINT, (time?: Term) => `epoch_ms(${time ?? 'now()'})`),
  UNIX_DATE: scalar(['DATE?'], INTEGER, (date?: Term) => `epoch_ms(${date ?? 'now()'}) // ${DAY}`),

  FORMAT_TIMESTAMP: scalar(['TIMESTAMP', 'STRING', 'STRING?'], STRING, (time, pattern, zone?: Term) =>
    formatTime(time, patternOf(pattern), zoneOf(zone)),
  ),
  FORMAT_DATE: scalar(['DATE', 'STRING'], STRING, formatDate),
  FORMAT_TIME: scalar(['TIME', 'STRING'], STRING, (time, pattern) =>
    formatTime(`(DATE '1970-01-01' + ${time})`, patternOf(pattern), UTC, /[aHhmsS]/),
  ),
  TIMESTAMPTOSTRING: scalar(
    ['BIGINT', 'STRING', 'STRING?'],
    STRING,
    (ms, pattern, zone?: Term) => formatTime(fromMs(ms), patternOf(pattern), zoneOf(zone)),
    'on null',
  ),
  DATETOSTRING: scalar(
    ['INTEGER', 'STRING'],
    STRING,
    (days, pattern) => formatDate(fromDays(days), pattern),
    'on null',
  ),

  PARSE_TIMESTAMP: scalar(['STRING', 'STRING', 'STRING?'], TIMESTAMP, parse, 'on bad input'),
  PARSE_DATE: scalar(
    ['STRING', 'STRING'],
    DATE,
    (text, pattern) => parseDateLeniently(text, patternOf(pattern)),
    'on bad input',
  ),
  PARSE_TIME: scalar(['STRING', 'STRING'], TIME, parse, 'on bad input'),
  STRINGTOTIMESTAMP: scalar(
    ['STRING', 'STRING', 'STRING?'],
    BIGINT,
    (text, pattern, zone?: Term) => `epoch_ms(${parse(text, pattern, zone)})`,
    'on null',
  ),
  STRINGTODATE: scalar(
    ['STRING', 'STRING'],
    INTEGER,
    (text, pattern) => `epoch_ms(${parse(text, pattern)}::DATE) // ${DAY}`,
    'on null',
  ),

  TIMESTAMPADD: moveTimestamp('+'),
  TIMESTAMPSUB: moveTimestamp('-'),
  DATEADD: moveDate('+'),
  DATESUB: moveDate('-'),
  TIMEADD: moveTime('+'),
  TIMESUB: moveTime('-'),
  CONVERT_TZ: scalar(['TIMESTAMP', 'STRING', 'STRING'], TIMESTAMP, (time, from, to) => {
    const local = (zone: Term): string => `epoch_ms(${zoneOf(zone).toLocal(time.sql)})`;
    return fromMs(`epoch_ms(${time}) + ${local(to)} - ${local(from)}`);
  }),
};

function moveTimestamp(sign: '+' | '-'): Scalar {
  return scalar(['UNIT', 'INTEGER', 'TIMESTAMP'], TIMESTAMP, (unit, count, time) =>
    fromMs(`epoch_ms(${time}) ${sign} ${unit} * ${count}`),
  );
}

function moveDate(sign: '+' | '-'): Scalar {
  return scalar(['UNIT', 'INTEGER', 'DATE'], DATE, (unit, count, date) =>
    fromDays(`((epoch_ms(${date}) ${sign} ${unit} * ${count}) // ${DAY})`),
  );
}

function moveTime(sign: '+' | '-'): Scalar {
  return scalar(
    ['UNIT', 'INTEGER', 'TIME'],
    TIME,
    (unit, count, time) => `${time} ${sign} to_milliseconds(${unit} * ${count} % ${DAY})`,
  );
}
