import { availableParallelism } from 'node:os';
import { describe, expect, test } from 'vitest';
import { tempFolder } from '../../support/fixtures.js';
import { batchOf, counting, EVENTS, openEngine } from './support.js';

const SQL = `${EVENTS} ${counting('counts', 'events')}`;
const SHAPE = { t: 'BIGINT', id: 'VARCHAR', k: 'VARCHAR', v: 'INTEGER', note: 'VARCHAR' };

/** Every hundredth has a time that drops it. */
const events = (count, note = 'n'.repeat(400)) =>
  Array.from({ length: count }, (_, v) => ({ t: v % 100 === 7 ? -1 : v, id: `e${v}`, k: `k${v % 3}`, v, note }));
const shaped = (values) => batchOf(values, SHAPE);
const publish = ({ engine }, records) => engine.publish({ topic: 'events', records });
const parsedTables = ({ values }) => values("SELECT table_name FROM duckdb_tables() WHERE database_name = 'memory'");
const contents = ({ values }) => Promise.all([values('FROM log.events'), values('FROM log.counts ORDER BY ALL')]);

async function reference(...batches) {
  const run = await openEngine(SQL);
  for (const records of batches) await publish(run, records);
  return contents(run);
}

describe.skipIf(availableParallelism() === 1)('a batch that is parsed ahead, which takes a second core', () => {
  test('gives the same rows in the same order, and is not parsed again', async () => {
    // Over the 32 MB that DuckDB reads at once, so that several threads share the work.
    const [first, second] = [shaped(events(10)), shaped(events(40_000, 'n'.repeat(1800)))];
    const expected = await reference(first, second);
    const run = await openEngine(SQL);
    await run.store.rows('SET threads = 3');
    await Promise.all([publish(run, first), run.engine.parseAhead('events', second)]);
    second.lines.fill('?');
    await publish(run, second);
    expect(await contents(run)).toEqual(expected);
    await expect.poll(() => parsedTables(run)).toEqual([]);
  });

  test('is not taken for another batch', async () => {
    const run = await openEngine(SQL);
    await run.engine.parseAhead('events', shaped(events(3000)));
    expect(await parsedTables(run)).toHaveLength(1);
    await publish(run, shaped(events(5)));
    expect(await contents(run)).toEqual(await reference(shaped(events(5))));
  });

  test('fills a column that a migration has added since', async () => {
    const run = await openEngine(EVENTS);
    const records = shaped(events(3000));
    await run.engine.parseAhead('events', records);
    await run.migrate('ALTER STREAM events ADD COLUMN note STRING;');
    await publish(run, records);
    expect(await run.values('SELECT count(note) FROM events')).toEqual([[2970]]);
    await expect.poll(() => parsedTables(run)).toEqual([]);
  });

  test('loses only the record that breaks its shape', async () => {
    const run = await openEngine(SQL);
    const records = shaped(events(3000).with(5, { t: 5, v: { wrong: true } }));
    await run.engine.parseAhead('events', records);
    await publish(run, records);
    expect(await run.values('SELECT count(*) FROM events')).toEqual([[2969]]);
  });
});

test.each([
  ['the store has little', { memoryMb: 128 }, events(3000)],
  ['the lines are long', {}, events(300, 'n'.repeat(8000))],
])('the writer keeps all the memory when %s', async (_, options, values) => {
  const run = await openEngine(SQL, tempFolder(), options);
  await run.engine.parseAhead('events', shaped(values));
  expect(await parsedTables(run)).toEqual([]);
});
