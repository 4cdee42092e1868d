import { describe, expect, test } from 'vitest';
import { adapt } from '../../../src/engines/ksqldb/migrations/adapt.js';
import { readSteps } from '../../../src/engines/ksqldb/migrations/script.js';
import { needingOrder } from '../../../src/engines/ksqldb/ordering.js';
import { catalogOf, field } from './support.js';

const fields = [field('CREATEDAT', 'BIGINT'), field('BORN', 'BIGINT'), field('TAG', 'STRING')];
const schema = catalogOf({
  RAW: { fields, timestamp: 'CREATEDAT', statement: 'WITH (RETENTION_MS=-1)' },
  WEEK: { fields, from: 'RAW', statement: 'WITH (RETENTION_MS=604800000)' },
  RETIMED: { fields, from: 'RAW', timestamp: 'BORN' },
  AFTER: { fields, from: 'RETIMED' },
  AVRO: { fields, valueFormat: 'AVRO' },
});
const adapted = (sql, keepsOrder = false) =>
  adapt(readSteps({ sql, path: 'x.sql' }, {})[0], schema, keepsOrder).sql.replace(/ +/g, ' ');
const table = (rest, properties = '') => `CREATE TABLE t ${properties}AS SELECT tag, COUNT(*) AS ct FROM ${rest};`;
const query = (sql) =>
  adapted(sql)
    .replace(/^CREATE STREAM.*?; /, '')
    .replace(/CAST\(FROM_BYTES.*? BIGINT\)/, 'CLOCK');

describe('a windowed table', () => {
  test('reads its input under the name of its stream, with a long grace and a test of lateness', () => {
    expect(query(table('raw WINDOW TUMBLING (SIZE 5 SECONDS, GRACE PERIOD 1 SECOND) GROUP BY tag'))).toBe(
      table(
        '`WARBLE_INPUT_T` `RAW` WINDOW TUMBLING (SIZE 5 SECONDS , GRACE PERIOD 36500 DAYS) ' +
          'WHERE (WARBLE_CLOCK IS NULL OR ROWTIME / 5000 * 5000 + 6000 > CLOCK) GROUP BY tag',
      ),
    );
  });

  test('keeps its alias, its lines and the meaning of its WHERE, and has a grace just over what Kafka keeps', () => {
    const window = 'w hopping (size 1 minute, advance by 10 seconds';
    const where = "p.tag IS DISTINCT FROM 'GROUP BY' OR born > 0 -- WINDOW (\n";
    expect(query(table(`week AS p\nwindow ${window}, retention 2 days)\nwhere ${where}group by tag`))).toBe(
      table(
        `\`WARBLE_INPUT_T\` AS p\nwindow ${window} , GRACE PERIOD 15 DAYS)\nWHERE ( ${where}` +
          ') AND (WARBLE_CLOCK IS NULL OR ROWTIME / 10000 * 10000 + 86400000 > CLOCK) GROUP by tag',
      ),
    );
  });

  test.each([
    'raw WINDOW SESSION (1 MINUTE) GROUP BY tag',
    'raw WINDOW TUMBLING (SIZE 1 MINUTE) GROUP BY tag EMIT FINAL',
    'raw JOIN week WITHIN 1 HOUR ON raw.tag = week.tag WINDOW TUMBLING (SIZE 1 MINUTE) GROUP BY tag',
    'after WINDOW TUMBLING (SIZE 1 MINUTE) GROUP BY tag',
    'avro WINDOW TUMBLING (SIZE 1 MINUTE) GROUP BY tag',
    'week WINDOW SESSION (1 MINUTE, RETENTION 2 DAYS) GROUP BY tag',
    'missing WINDOW TUMBLING (SIZE 1 MINUTE) GROUP BY tag',
    'raw WINDOW TUMBLING (SIZE) GROUP BY tag',
  ])('is sent as it is from %s', (rest) => {
    expect(adapted(table(rest))).toBe(table(rest));
  });

  test.each([
    ['', 'WITH (RETENTION_MS = 3153600000000) '],
    ["WITH (KAFKA_TOPIC = 't') ", "WITH (RETENTION_MS = 3153600000000, KAFKA_TOPIC = 't') "],
    ['WITH (retention_ms=-1) ', 'WITH (RETENTION_MS = 3153600000000) '],
    ['WITH (RETENTION_MS = 5) ', 'WITH (RETENTION_MS = 5) '],
  ])('that ksqlDB closes keeps its results past its RETENTION, given "%s"', (given, sent) => {
    const rest = 'raw WINDOW TUMBLING (SIZE 1 MINUTE, RETENTION 7 DAYS) GROUP BY tag EMIT FINAL';
    expect(adapted(table(rest, given))).toBe(table(rest, sent));
  });
});

test('only the two released streams lose their single partition, and not where order is kept', () => {
  const stream = (name, more = ', PARTITIONS = 1') =>
    `CREATE STREAM ${name} WITH (KAFKA_TOPIC = 'x'${more}) AS SELECT * FROM raw;`;
  expect(adapted(stream('locstream'))).toBe(stream('locstream', ''));
  expect(adapted(stream('locstream'), true)).toBe(stream('locstream'));
  expect(adapted(stream('mine'))).toBe(stream('mine'));
});

test('order matters to joins, to aggregates by offset, and to windows that ksqlDB closes', () => {
  const writing = (queryString) => ({ from: 'RAW', writeQueries: [{ id: '', queryString }] });
  const sources = {
    RAW: {},
    JOINED: writing('FROM RAW INNER JOIN B'),
    LAST: writing('SELECT LATEST_BY_OFFSET(A)'),
    WORDS: writing("SELECT 'join' -- join"),
    CLOSED: { from: 'RAW', window: 'TUMBLING ( SIZE 5 SECONDS )' },
    JUDGED: { from: 'RAW', window: 'TUMBLING ( SIZE 5 SECONDS )', declaredWindow: {} },
  };
  for (const [name, { writeQueries = [] }] of Object.entries(sources))
    for (const one of writeQueries) one.id = `Q_${name}`;
  expect(needingOrder(catalogOf(sources), 'raw').map(({ name }) => name)).toEqual(['JOINED', 'LAST', 'CLOSED']);
});
