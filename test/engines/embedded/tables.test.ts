import { describe, expect, it } from 'vitest';
import { DAY, HOUR } from '../../../src/common/time.js';
import { toRecordBatch } from '../../../src/engines/records.js';
import { startCorrections } from '../../../src/jobs/corrections/index.js';
import { startRetention } from '../../../src/jobs/retention.js';
import { readTableFile } from '../../../src/pipeline/table-file.js';
import { T0, tempFile } from '../../support/fixtures.js';
import { EVENTS, eventsAt, openEngine } from './support.js';

const PEOPLE = `CREATE TABLE people (k STRING PRIMARY KEY, rank_of INT, muted BOOLEAN) WITH (KAFKA_TOPIC = 'people', VALUE_FORMAT = 'JSON');`;
const load = ({ engine, monitor }, text, table = 'people') =>
  engine.replaceTable(table, (target) => readTableFile(tempFile('people.csv', text), target, { log: monitor.log }));
const stateTables = async ({ values }) =>
  (await values("SELECT table_name FROM duckdb_tables() WHERE schema_name = 'state' ORDER BY 1")).flat();

describe('loading a file', () => {
  it('writes only the differences, which the readers follow', async () => {
    const bench = await openEngine(
      `${PEOPLE} CREATE TABLE ranks AS SELECT rank_of, COUNT(*) AS n FROM people GROUP BY rank_of;`,
    );
    await load(bench, 'k,rank_of,muted\na,1,true\nb,1,\nc,2,false\n');
    const differences = await load(bench, 'Note;Rank of;K;Muted\nx;01.0; a ;TRUE\n;3;b;\n;3;"it\'s";\n');
    expect(differences).toEqual({ added: 1, changed: 1, removed: 1, unchanged: 1 });
    expect(await bench.values('FROM people ORDER BY 1')).toEqual([
      ['a', 1, true],
      ['b', 3, null],
      ["it's", 3, null],
    ]);
    expect(await bench.values('FROM ranks ORDER BY 1')).toEqual([
      [1, 1],
      [2, 0],
      [3, 2],
    ]);
  });

  it('refuses a faulty file whole', async () => {
    const bench = await openEngine(PEOPLE);
    await load(bench, 'k,rank_of,muted\na,1,true\n');
    for (const [text, message] of [
      ['k,rank_of\nb,1\n', 'has no column MUTED'],
      ['k,rank_of,muted\nb,1,\nc,first,\n', 'row 3: RANK_OF is of type INTEGER, and has "first"'],
      ['k,rank_of,muted\nb,1,\n,2,\n', 'row 3: its key, K, is empty'],
      ['k,rank_of,muted\nb,1,\nb,2,\n', 'row 3: it has the key of row 2'],
      ['k,rank_of,muted\n', 'has no rows'],
    ])
      await expect(load(bench, text)).rejects.toThrow(message);
    await expect(load(bench, 'k\na\n', 'other')).rejects.toThrow('There is no table other. Name one of PEOPLE');
    expect(await bench.values('FROM people')).toEqual([['a', 1, true]]);
  });
});

it('fills a new join with the table as it was when each row came, and leaves nothing when it is dropped', async () => {
  const bench = await openEngine(`${EVENTS} ${PEOPLE} INSERT INTO people (k, rank_of) VALUES ('a', 1);`);
  await bench.send('events', eventsAt(10));
  await bench.migrate(
    "INSERT INTO people VALUES ('a', 2, false); CREATE TABLE totals AS SELECT k, COUNT(*) AS n FROM events GROUP BY k;",
  );
  await bench.send('events', eventsAt(20));
  const before = await stateTables(bench);
  await bench.migrate(`
    CREATE STREAM ranked AS SELECT e.k, e.t, l.rank_of FROM events e JOIN people l ON e.k = l.k;
    CREATE TABLE listed AS SELECT l.k, s.n FROM people l JOIN totals s ON l.k = s.k;`);
  await bench.send('events', eventsAt(30));
  expect(await bench.values('SELECT t, rank_of FROM ranked')).toEqual([
    [10, 1],
    [20, 2],
    [30, 2],
  ]);
  expect(await bench.values('FROM listed')).toEqual([['a', 3]]);
  await bench.migrate('DROP STREAM ranked DELETE TOPIC; DROP TABLE listed;');
  expect(await stateTables(bench)).toEqual(before);
});

it('keeps the rows of a table that is dropped and declared again', async () => {
  const bench = await openEngine(
    `${PEOPLE} INSERT INTO people VALUES ('a', 1, true); INSERT INTO people VALUES ('a', 2, true);`,
  );
  await bench.migrate(`DROP TABLE people; ${PEOPLE} ALTER TABLE people ADD COLUMN note STRING;`);
  expect(await bench.values('FROM people')).toEqual([['a', 2, true, null]]);
});

it.each([
  ['at the end of each batch', ''],
  ['after each row', 'CREATE TABLE by_a AS SELECT a, COUNT(*) FROM copied GROUP BY a;'],
])('gives a reader every aggregate as the table has it %s', async (_, reader) => {
  const bench = await openEngine(`${EVENTS}
    CREATE TABLE totals AS SELECT k, COUNT_DISTINCT(v) a, SUM(x) b, AVG(v) c, MIN(v) d, EARLIEST_BY_OFFSET(v) e,
      COLLECT_LIST(v) f, COLLECT_SET(v) g, TOPK(v, id, 2) h, HISTOGRAM(id) i, TOPKDISTINCT(v, 2) j FROM events GROUP BY k;
    CREATE TABLE copied AS SELECT * FROM totals; ${reader}`);
  for (const batch of [
    [3, 1, 3],
    [7, 1],
  ])
    await bench.send(
      'events',
      batch.map((v) => ({ t: v, id: `e${v}`, k: 'a', v, x: v / 2 })),
    );
  const [copied] = await bench.store.rows('FROM copied');
  expect(copied).toMatchObject({ A: 3, B: 7.5, C: 3, D: 1, E: 3, F: [3, 1, 3, 7, 1], G: [3, 1, 7], J: [7, 3] });
  expect([copied]).toEqual(await bench.store.rows('FROM totals'));
});

it('reads a URL as Java does', async () => {
  const bench = await openEngine(`${EVENTS} CREATE STREAM parts AS
    SELECT URL_EXTRACT_HOST(id) a, URL_EXTRACT_PORT(id) b, URL_EXTRACT_PATH(id) c, URL_EXTRACT_PARAMETER(id, 'q') d FROM events;`);
  const cases = [
    ['https://me@Example.com:8080/a%20b?q=1=2&r#top', ['Example.com', 8080, '/a b', '1=2']],
    ['http://[::1]:80?q', ['[::1]', 80, '', '']],
    ['http://under_score.com:80/é', [null, null, '/é', null]],
    ['example.com/a', [null, null, 'example.com/a', null]],
    ['mailto:a@example.com?q=1', [null, null, null, null]],
    ['http://example.com/a b', [null, null, null, null]],
  ];
  await bench.send(
    'events',
    cases.map(([id]) => ({ t: 1, id })),
  );
  expect(await bench.values('SELECT a, b, c, d FROM parts')).toEqual(cases.map(([, parts]) => parts));
});

describe('a join of posts and scores', () => {
  const SQL = `
    CREATE STREAM rawstream (CreatedAt BIGINT, Id STRING, Network STRING, Text STRING, Parent STRING)
      WITH (KAFKA_TOPIC = 'rawtweets', VALUE_FORMAT = 'JSON', TIMESTAMP = 'CreatedAt');
    CREATE STREAM scores (CreatedAt BIGINT, Id STRING, polarity INT)
      WITH (KAFKA_TOPIC = 'sentimenttweets', VALUE_FORMAT = 'JSON', TIMESTAMP = 'CreatedAt');
    CREATE STREAM scored AS SELECT r.Id AS id, r.Text, s.polarity FROM rawstream r
      LEFT JOIN scores s WITHIN 1 SECOND GRACE PERIOD 1 SECOND ON r.Id = s.Id;`;
  const postAt = (id, time, more = {}) => ({ Id: id, Network: 'x', CreatedAt: T0 + time, Text: `text ${id}`, ...more });
  const scoreAt = (id, time) => ({ Id: id, CreatedAt: T0 + time, polarity: 1 });
  const joined = (bench) => bench.values('SELECT id, polarity FROM log.scored ORDER BY _offset');
  const finish = (job) => job.drain().finally(() => job.stop());

  it('waits for scores that run behind, and starts afresh when posts are scored again', async () => {
    const bench = await openEngine(SQL);
    await bench.send('rawtweets', [postAt('a', 0), postAt('b', HOUR), postAt('c', DAY)]);
    for (let round = 0; round < 2; round++) {
      await bench.send('sentimenttweets', [scoreAt('a', 0), scoreAt('c', DAY)]);
      expect(await joined(bench)).toEqual([
        ['a', 1],
        ['b', null],
        ['c', 1],
      ]);
      await bench.engine.restart({ name: 'scoring', outputTopic: 'sentimenttweets' });
    }
  });

  it('joins the posts of an older file', async () => {
    const bench = await openEngine(SQL);
    for (const [id, time] of [
      ['new', DAY],
      ['old', 0],
    ]) {
      await bench.engine.beginReplay(T0 + time);
      await bench.send('rawtweets', [postAt(id, time)]);
      await bench.send('sentimenttweets', [scoreAt(id, time)]);
    }
    expect(await joined(bench)).toEqual([
      ['new', 1],
      ['old', 1],
    ]);
  });

  it('loses a deleted post, whether it waits in the join or is either half of a result', async () => {
    const bench = await openEngine(`${SQL}
      CREATE STREAM parents AS SELECT Id, Text FROM rawstream;
      CREATE STREAM replies AS SELECT r.Parent, p.Text FROM rawstream r JOIN parents p WITHIN 1 HOUR ON r.Parent = p.Id;`);
    await bench.send('rawtweets', [
      postAt('a', 0),
      postAt('b', 1),
      postAt('c', 2, { Parent: 'a' }),
      postAt('d', 3, { Parent: 'b' }),
    ]);
    const corrections = [{ kind: 'delete', network: 'x', id: 'a' }];
    await bench.engine.publish({ topic: 'rawtweets', records: toRecordBatch([]), corrections });
    await finish(startCorrections(bench));
    await bench.send('rawtweets', [postAt('e', 4, { Parent: 'a' })]);
    await bench.send('sentimenttweets', [scoreAt('z', DAY)]);
    expect((await joined(bench)).map(([id]) => id)).toEqual(['b', 'c', 'd', 'e']);
    expect(await bench.values('SELECT p_text FROM replies')).toEqual([['text b']]);
  });

  it('is bounded by --retain, which leaves a table its current rows', async () => {
    const bench = await openEngine(`${SQL} ${PEOPLE}
      CREATE TABLE spells AS SELECT Network, COUNT(*) AS n FROM rawstream WINDOW SESSION (1 HOUR, GRACE PERIOD 1 HOUR) GROUP BY Network;
      CREATE TABLE totals AS SELECT Network, COUNT(*) AS n FROM rawstream GROUP BY Network;
      CREATE TABLE copied AS SELECT * FROM totals;
      INSERT INTO people (ROWTIME, k, rank_of) VALUES (1, 'a', 1); INSERT INTO people (ROWTIME, k, rank_of) VALUES (2, 'a', 2);`);
    await bench.send('rawtweets', [postAt('a', 0), postAt('b', 1), postAt('c', 5 * DAY)]);
    await finish(startRetention({ ...bench, retainMs: 2 * DAY }));
    const counts = {};
    for (const name of await stateTables(bench))
      [[counts[name.replace(/#\S+ /, '')]]] = await bench.values(`SELECT count(*) FROM state."${name}"`);
    expect(counts).toMatchObject({
      PEOPLE: 1,
      SPELLS: 1,
      COPIED: 2,
      'TOTALS changes': 2,
      'SCORED window': 1,
      'SCORED waiting': 1,
    });
    expect(await bench.values('SELECT rank_of, n FROM people, copied')).toEqual([[2, 3]]);
  });
});
