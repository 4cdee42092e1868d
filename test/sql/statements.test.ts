import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { packagePath } from '../../src/common/paths.js';
import { Catalog } from '../../src/sql/catalog.js';
import { SqlError } from '../../src/sql/errors.js';
import { AGGREGATES } from '../../src/sql/functions/aggregates.js';
import { SCALARS } from '../../src/sql/functions/call.js';
import { splitStatements } from '../../src/sql/statements.js';
import { projectSql, seeded, VARIABLES } from '../engines/embedded/support.js';

const SOURCE =
  "CREATE STREAM s (id INT, text STRING, tags ARRAY<STRING>, u STRUCT<id INT>) WITH (KAFKA_TOPIC='s', VALUE_FORMAT='JSON');";

function plan(sql) {
  const catalog = new Catalog();
  for (const statement of splitStatements(sql, 'f.sql', VARIABLES)) catalog.apply(statement, 'f.sql');
  return catalog;
}

describe('splitStatements', () => {
  it('cuts only at semicolons outside strings, names and comments, and knows each line', () => {
    expect(splitStatements("-- a;\nSHOW `a;b`;;\n/* c;\n*/ SELECT ';''' -- d;\nFROM x;\n-- end", 'f.sql', {})).toEqual([
      { text: 'SHOW `a;b`;', line: 2 },
      { text: "SELECT ';''' -- d;\nFROM x;", line: 4 },
    ]);
  });

  it('fills in variables, which cannot break out of their place', () => {
    const sql = "DEFINE b = 'two'; X ${a} ${B} '${quote} ${unknown}'; UNDEFINE b;";
    expect(splitStatements(sql, 'f.sql', { a: '-1', quote: "it's" })).toEqual([
      { text: "X -1 two 'it''s ${unknown}';", line: 1 },
    ]);
    expect(() => splitStatements('X ${a};', 'f.sql', { a: '1; DROP' })).toThrow(
      /f.sql:1: The variable \$\{a\} must be one/,
    );
  });

  it.each([
    ['\nX ${a};', /f.sql:2: The variable \$\{a\} has no value/],
    ['X;\nY', /f.sql:2: .*no semicolon/],
    ["\n\nX 'open;", /f.sql:3: This ' is never closed/],
    ['X /* open;', /f.sql:1: This comment is never closed/],
  ])('refuses %j', (sql, message) => expect(() => splitStatements(sql, 'f.sql', {})).toThrow(message));
});

it.each([
  ['CREATE TABLE o AS SELECT id,\nSTDDEV_SAMP(u->id) FROM s GROUP BY id;', 'the function STDDEV_SAMP'],
  ["\nCREATE STREAM o WITH (VALUE_FORMAT='AVRO') AS SELECT * FROM s;", 'the format AVRO'],
  ["CREATE STREAM o AS SELECT\nREGEXP_EXTRACT('a(?=b)', text) FROM s;", '(?= in a regular expression'],
  ["CREATE STREAM o AS SELECT\nTIMESTAMPTOSTRING(ROWTIME, 'YYYY') FROM s;", 'YYYY in this date pattern'],
  ['\nCREATE STREAM o AS SELECT id AS `a`, id AS a FROM s;', 'names that differ only in letter case'],
  ['\nINSERT INTO s SELECT * FROM s;', 'a query that feeds S back into itself'],
  [
    'CREATE TABLE t AS SELECT id, COUNT(*) n FROM s GROUP BY id;\nINSERT INTO t VALUES (1, 1);',
    'INSERT INTO … VALUES on an aggregate',
  ],
])('refuses %j by name, with its line', (sql, feature) => {
  expect(() => plan(`${SOURCE}\n${sql}`)).toThrow(`f.sql:3: The embedded engine does not support ${feature}`);
});

it.each([
  ['CREATE STREAM o AS SELECT a.id FROM s a JOIN s b WITHIN 1 HOUR ON a.id = b.id;', 'cannot join S to itself'],
  ['CREATE STREAM c AS SELECT * FROM s; CREATE STREAM o AS SELECT * FROM s JOIN c ON s.id = c.id;', 'needs WITHIN'],
  [
    'CREATE STREAM c AS SELECT * FROM s; CREATE STREAM o AS SELECT s.text FROM s JOIN c WITHIN 1 HOUR ON s.id = c.id;',
    "must include the join's key",
  ],
  [
    'CREATE TABLE t AS SELECT id, COUNT(*) n FROM s GROUP BY id; CREATE TABLE o AS SELECT n, MAX(id) FROM t GROUP BY n;',
    'MAX cannot aggregate a table',
  ],
  ['CREATE STREAM o AS SELECT nope FROM s;', 'S has no column NOPE'],
  ['CREATE STREAM o AS SELECT CASE WHEN true THEN EXPLODE(ARRAY[id]) END FROM s;', 'cannot be inside a CASE'],
  ['CREATE STREAM o AS SELECT id AS size FROM s;', 'reserved word'],
  ['CREATE STREAM s AS SELECT id FROM s;', 'exists already'],
  ['CREATE STREAM o AS SELECT id FROM s WHERE text;', 'WHERE needs a BOOLEAN'],
  ['CREATE STREAM o AS SELECT id FROM s PARTITION BY text;', 'must include the column TEXT'],
  ['CREATE STREAM o AS SELECT id, COUNT(*) FROM s GROUP BY id;', 'gives a table'],
  ['CREATE TABLE o AS SELECT id, text, COUNT(*) FROM s GROUP BY id;', 'neither in the GROUP BY'],
  ['CREATE TABLE o AS SELECT id, text, COUNT(*) FROM s GROUP BY id, text;', "KEY_FORMAT = 'JSON' holds more"],
  [
    'CREATE TABLE o AS SELECT u->id, COUNT(*) FROM s GROUP BY u->id HAVING COUNT(*) > u->id;',
    'neither in the GROUP BY',
  ],
  [
    'CREATE TABLE o AS SELECT id, WINDOWSTART, COUNT(*) FROM s WINDOW TUMBLING (SIZE 1 HOUR) GROUP BY id;',
    'reserved column name',
  ],
  [
    'CREATE TABLE o AS SELECT id, COUNT(*) FROM s WINDOW HOPPING (SIZE 1 HOUR, ADVANCE BY 2 HOURS) GROUP BY id;',
    'ADVANCE at most SIZE',
  ],
  ['CREATE STREAM o AS SELECT id FROM s; INSERT INTO o SELECT text FROM s;', 'O has (ID INTEGER)'],
  ['CREATE STREAM o AS SELECT id FROM s; DROP STREAM s;', 'while it is read by O'],
  [
    'CREATE STREAM o AS SELECT id FROM s; CREATE OR REPLACE STREAM o AS SELECT text FROM s;',
    'can only add value columns',
  ],
])('rejects %j, as ksqlDB does', (sql, message) => {
  expect(() => plan(`${SOURCE}\n${sql}`)).toThrow(
    expect.objectContaining({ verdict: 'invalid', message: expect.stringContaining(message) }),
  );
});

it('names columns as ksqlDB does', () => {
  const catalog = plan(`${SOURCE} CREATE STREAM o AS SELECT id + 1, u->id, s.id, LEN(text), text AS \`Mixed\` FROM s;`);
  expect(catalog.get('O').columns.map(({ name }) => name)).toEqual(['KSQL_COL_0', 'ID_1', 'ID', 'KSQL_COL_1', 'Mixed']);
});

it('lets IF NOT EXISTS and IF EXISTS do nothing', () => {
  const catalog = plan(`${SOURCE} CREATE STREAM IF NOT EXISTS s AS SELECT 1 AS one FROM s; DROP TABLE IF EXISTS t;`);
  expect(catalog.inOrder().map(({ name, columns }) => [name, columns.length])).toEqual([['S', 4]]);
});

it.each([
  ['(', 'id', ')'],
  ['NOT ', 'true', ''],
  ['- ', 'id', ''],
  ['', 'id', '+1'],
  ['', 'tags', '[1]'],
  ['UCASE(', 'text', ')'],
  ['ARRAY[', 'id', ']'],
  ['CASE WHEN ', 'id + 1', ' > 0 THEN id + 1 END'],
  ['TRANSFORM(tags, x => ', '1 / id', ')'],
])('bounds the nesting of %s%s%s', (before, inner, after) => {
  const nest = (depth) =>
    `${SOURCE} CREATE STREAM o AS SELECT ${before.repeat(depth)}${inner}${after.repeat(depth)} FROM s;`;
  expect(() => plan(nest(2000))).toThrow(/nesting more than/);
  try {
    expect(plan(nest(30)).get('O').writers[0].select('s').length).toBeLessThan(250_000);
  } catch (error) {
    expect(error).toBeInstanceOf(SqlError);
  }
});

it('answers mangled SQL with a plan or an SqlError, and nothing else', () => {
  const random = seeded(7);
  const statements = splitStatements(projectSql(), 'f.sql', VARIABLES);
  const words = statements.flatMap(({ text }) => text.split(/\b/));
  const odd = [
    'NULL',
    '1e999',
    '.5',
    '`',
    '\0',
    '=>',
    '->*',
    'HOURS',
    '__proto__',
    'ARRAY[]',
    'MAP(',
    'CASE',
    '😀',
    '*',
    '()',
  ];
  const outcomes = { planned: 0, refused: 0 };
  for (let round = 0; round < 50; round++) {
    const catalog = new Catalog();
    for (const statement of statements) {
      const parts = statement.text.split(/\b/);
      for (let edits = 1 + random(2); edits > 0; edits--) {
        parts.splice(
          random(parts.length),
          random(3),
          random(3) ? words[random(words.length)] : odd[random(odd.length)],
        );
      }
      try {
        catalog.apply({ text: parts.join(''), line: 1 }, 'f.sql');
        outcomes.planned++;
      } catch (error) {
        if (!(error instanceof SqlError)) throw error;
        outcomes.refused++;
        // The real statement lets those after it get past their FROM.
        try {
          catalog.apply(statement, 'f.sql');
        } catch (again) {
          if (!(again instanceof SqlError)) throw again;
        }
      }
    }
  }
  expect(outcomes.planned).toBeGreaterThan(10);
  expect(outcomes.refused).toBeGreaterThan(250);
});

it('has every function in the manual', () => {
  const manual = readFileSync(packagePath('docs/sql.md'), 'utf8');
  expect(Object.keys({ ...SCALARS, ...AGGREGATES }).filter((name) => !manual.includes(`\`${name}\``))).toEqual([]);
});
