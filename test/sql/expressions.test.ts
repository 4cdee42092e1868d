import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { Catalog } from '../../src/sql/catalog.js';
import { SCALARS } from '../../src/sql/functions/call.js';
import { typeName } from '../../src/sql/types.js';
import { chunks, openEngine } from '../engines/embedded/support.js';

const { stream, rows, answers, rejected } = JSON.parse(
  readFileSync(new URL('../fixtures/sql/expressions.json', import.meta.url), 'utf8'),
);

function typeOf(expression) {
  const catalog = new Catalog();
  catalog.apply({ text: stream, line: 1 }, 'd.sql');
  catalog.apply({ text: `CREATE STREAM o AS SELECT ${expression} AS r FROM d;`, line: 1 }, 'o.sql');
  return typeName(catalog.get('O').columns[0].type);
}

/** Evens out how the REST API and the store spell the same value. */
function normal(value, type) {
  if (value === null) return null;
  if (type.startsWith('MAP') && Array.isArray(value))
    return Object.fromEntries(value.map((entry) => [entry.key, normal(entry.value, '')]));
  if (Array.isArray(value)) return value.map((item) => normal(item, ''));
  if (typeof value === 'object')
    return Object.fromEntries(Object.entries(value).map(([name, field]) => [name, normal(field, '')]));
  if (type === 'TIMESTAMP') return Date.parse(`${value.replace(' ', 'T')}Z`);
  if (type === 'TIME') return `${value}:00`.slice(0, 8);
  if (type === 'STRING') return value;
  if (type === 'DOUBLE') return Number(Number(value).toPrecision(14)) + 0;
  return typeof value === 'bigint' || /^-?\d{16,}$/.test(value) ? BigInt(value) : value;
}

it('gives the types and values that a real ksqlDB gave', async () => {
  const groups = [...chunks(answers, 30)];
  const queries = groups.map(
    (group, n) => `CREATE STREAM o${n} AS SELECT ${group.map(([expression], c) => `${expression} AS c${c}`)} FROM d;`,
  );
  const { send, values } = await openEngine([stream, ...queries].join('\n'));
  await send('d', rows);
  for (const [n, group] of groups.entries()) {
    const table = await values(`FROM o${n}`);
    for (const [c, [expression, type, expected]] of group.entries()) {
      expect
        .soft([expression, typeOf(expression), table.map((row) => normal(row[c], type))])
        .toEqual([expression, type, expected.map((value) => normal(value, type))]);
    }
  }
});

it.each(rejected)('rejects %s, as a real ksqlDB did', (expression) => {
  expect(() => typeOf(expression)).toThrow(expect.objectContaining({ verdict: 'invalid' }));
});

it('reads a dash after \\s in a class as a dash, as Java does', async () => {
  const { send, values } = await openEngine(
    `CREATE STREAM s (t STRING) WITH (KAFKA_TOPIC='s', VALUE_FORMAT='JSON');
     CREATE STREAM o AS SELECT REGEXP_REPLACE(t, '[\\s-_]+', '.') FROM s;`,
  );
  await send('s', [{ t: 'Top 10\v-\r\nNEW_songs' }]);
  expect(await values('FROM o')).toEqual([expect.arrayContaining(['Top.10.NEW.songs'])]);
});

it('sees that a repeated \\xHH can match an empty string', () => {
  expect(typeOf("REGEXP_REPLACE('a b', '\\x20+', '-')")).toBe('STRING');
  expect(() => typeOf("REGEXP_REPLACE('a b', '\\x20*', '-')")).toThrow('can match an empty string');
});

it("rounds and casts doubles as Java does, up to each type's limits", async () => {
  const [least, most] = [-(2n ** 63n), 2n ** 63n - 1n];
  const [leastInt, mostInt] = [-(2 ** 31), 2 ** 31 - 1];
  // The double, ROUND, and its casts to BIGINT and INT.
  const cases = [
    [null, null, null, null],
    ['NaN', 0, 0, 0],
    [0.49999999999999994, 0, 0, 0],
    [2.5, 3, 2, 2],
    [-2.5, -2, -2, -2],
    [-0.9, -1, 0, 0],
    [2147483647.9, 2 ** 31, mostInt, mostInt],
    [2 ** 31, 2 ** 31, 2 ** 31, mostInt],
    [-2147483649.5, leastInt - 1, leastInt - 1, leastInt],
    [2 ** 63 - 1024, most - 1023n, most - 1023n, mostInt],
    [2 ** 63, most, most, mostInt],
    [-(2 ** 63), least, least, leastInt],
    [-1e300, least, least, leastInt],
    ['Infinity', most, most, mostInt],
    ['-Infinity', least, least, leastInt],
  ];
  const { send, values } = await openEngine(
    `CREATE STREAM s (x DOUBLE) WITH (KAFKA_TOPIC='s', VALUE_FORMAT='JSON');
     CREATE STREAM o AS SELECT ROUND(x) AS a, CAST(x AS BIGINT) AS b, CAST(x AS INT) AS c FROM s;`,
  );
  await send(
    's',
    cases.map(([x]) => ({ x })),
  );
  expect(await values('SELECT a, b, c FROM o')).toEqual(cases.map((expected) => expected.slice(1)));
});

const EXTREMES = {
  INTEGER: [0, -1, 2147483647, -2147483648, 55357],
  BIGINT: [0, -1, '9223372036854775807', '-9223372036854775808'],
  DOUBLE: [0, -1, 1.7e308, 5e-324, 'NaN', '-Infinity'],
  DECIMAL: ['0', '999.99', '-999.99'],
  STRING: ['', '\0', '😀\ud83d', '9'.repeat(400), '(\\%[', '0000-00-00', '9999-99-99'],
  BYTES: ['', '/w=='],
  BOOLEAN: [true],
  DATE: [0, 99_999_999, -99_999_999],
  TIME: [0, 86_399_999],
  TIMESTAMP: [0, 8.6e15, -8.6e15],
  ARRAY: [[], [null], ['a', 'a', null]],
  MAP: [{}, { a: null }],
};
const TYPES = { DECIMAL: 'DECIMAL(5,2)', ARRAY: 'ARRAY<STRING>', MAP: 'MAP<STRING,STRING>' };
const KINDS = { T: 'STRING', 'T[]': 'ARRAY', 'STRING[]': 'ARRAY', 'T{}': 'MAP' };
/** The arguments that must be literals, by position. */
const LITERALS = [
  [/^REGEXP_EXTRACT/, ["'(.)+'", undefined, '1']],
  [/^REGEXP/, [undefined, "'.'", "'$0'"]],
  [/^(FORMAT|PARSE)_TIME$/, [undefined, "'HH:mm'"]],
  [/^(FORMAT_|PARSE_|STRINGTO)|TOSTRING$/, [undefined, "'yyyy-MM-dd'", "'Asia/Tehran'"]],
  [/^CONVERT_TZ/, [undefined, "'Asia/Tehran'", "'-08:00'"]],
  [/^GEO/, { 4: "'km'" }],
  [/^ENTRIES/, { 1: 'true' }],
];

it('has no function, operator or cast that a value can make fail', async () => {
  const kinds = Object.keys(EXTREMES);
  const calls = Object.entries(SCALARS).flatMap(([name, overloads]) =>
    [overloads].flat().map(({ takes }) => {
      const literals = LITERALS.find(([pattern]) => pattern.test(name))?.[1] ?? [];
      const args = takes.map((parameter, index) => {
        const kind = parameter.replace(/[.?]+$/, '');
        return kind === 'UNIT' ? 'DAYS' : (literals[index] ?? `${KINDS[kind] ?? kind}_${index % 2}`);
      });
      return `${name}(${args})`;
    }),
  );
  const numbers = ['INTEGER', 'BIGINT', 'DOUBLE', 'DECIMAL'];
  const operations = kinds.flatMap((a) => [
    ...kinds.flatMap((b) => [`CAST(${a}_0 AS ${TYPES[b] ?? b})`, `${a}_0 < ${b}_1`]),
    ...numbers.flatMap((b) => [...'+-*/%'].map((operator) => `${a}_0 ${operator} ${b}_1`)),
  ]);
  const source = `CREATE STREAM x (${kinds.flatMap((kind) => [0, 1].map((n) => `${kind}_${n} ${TYPES[kind] ?? kind}`))}) WITH (KAFKA_TOPIC='x', VALUE_FORMAT='JSON');`;
  const accepted = [...calls, ...operations, "STRING_0 LIKE STRING_1 ESCAPE '['", 'MAP(INTEGER_0 := 1)'].filter(
    (expression) => {
      const catalog = new Catalog();
      catalog.apply({ text: source, line: 1 }, 'x.sql');
      try {
        return catalog.apply({ text: `CREATE STREAM o AS SELECT ${expression} FROM x;`, line: 1 }, 'o.sql');
      } catch {
        return false;
      }
    },
  );
  expect(
    Object.keys(SCALARS).filter((name) => !accepted.some((expression) => expression.startsWith(`${name}(`))),
  ).toEqual([]);

  const groups = [...chunks(accepted, 40)];
  const { send, values } = await openEngine(
    [source, ...groups.map((group, n) => `CREATE STREAM o${n} AS SELECT ${group} FROM x;`)].join('\n'),
  );
  const pick = (kind, n) => EXTREMES[kind][n % (EXTREMES[kind].length + 1)] ?? null;
  const records = Array.from({ length: 64 }, (_, n) =>
    Object.fromEntries(
      kinds.flatMap((kind) => [
        [`${kind}_0`, pick(kind, n % 8)],
        [`${kind}_1`, pick(kind, n >> 3)],
      ]),
    ),
  );
  await send('x', records);
  for (const n of groups.keys()) expect(await values(`SELECT count(*) FROM o${n}`)).toEqual([[64]]);
});
