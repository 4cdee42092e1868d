import { expect, onTestFinished, test } from 'vitest';
import { startTableChecks } from '../../src/jobs/table-checks/index.js';
import { recordCorrections } from '../../src/store/corrections.js';
import { openEngine } from '../engines/embedded/support.js';

const WINDOW = 'WINDOW TUMBLING (SIZE 10 MILLISECONDS, GRACE PERIOD 0 MILLISECONDS)';
const SQL = `
  CREATE STREAM events (t BIGINT, id STRING, k STRING, name STRING, v INT)
    WITH (KAFKA_TOPIC = 'events', VALUE_FORMAT = 'JSON', TIMESTAMP = 't');
  CREATE TABLE plain AS SELECT k, SUM(v) AS total, COUNT(*) AS n FROM events ${WINDOW} GROUP BY k;
  CREATE TABLE filtered AS SELECT k, COUNT(*) AS n FROM events ${WINDOW} WHERE v > 1 GROUP BY k;
  CREATE TABLE hops AS SELECT k, COUNT(*) AS n FROM events
    WINDOW HOPPING (SIZE 10 MILLISECONDS, ADVANCE BY 2 MILLISECONDS, GRACE PERIOD 0 MILLISECONDS) GROUP BY k;
  CREATE TABLE sums AS SELECT k, SUM(v) AS total FROM events ${WINDOW} GROUP BY k;
  CREATE TABLE names AS SELECT name, COUNT(*) AS n FROM events ${WINDOW} GROUP BY name;
  CREATE TABLE rare AS SELECT k, COUNT(*) AS n FROM events ${WINDOW} GROUP BY k HAVING COUNT(*) < 2;`;

const event = (t, k, v = 1) => ({ t, id: `e${t}`, k, name: 'someone', v });

/** The embedded engine drops late rows as ksqlDB does, which gives these tables something to lack. */
async function setUp() {
  const opened = await openEngine(SQL);
  const { store, monitor } = opened;
  /** Each check is a new run, so it shows what was saved too. */
  const check = async (clock = 'NULL') => {
    await store.write((transaction) =>
      transaction.run(`ALTER TABLE log.events ADD COLUMN _clock BIGINT DEFAULT ${clock}`),
    );
    const job = startTableChecks({ store, monitor, settle: async () => undefined });
    onTestFinished(() => job.stop());
    await job.drain();
    await job.stop();
    await store.write((transaction) => transaction.run('ALTER TABLE log.events DROP COLUMN _clock'));
    return Object.fromEntries(
      monitor.checks.map((found) => [found.relation, `${found.counted} of ${found.expected} ${found.unit}`]),
    );
  };
  return { ...opened, check };
}

test('finds the rows that each table lacks, in old windows and open ones, and warns once', async () => {
  const { send, check, monitor } = await setUp();
  await send('events', [event(1, 'a'), event(2, 'a', 2), event(3, null), event(25, 'b', 2)]);
  expect(await check()).toEqual({
    PLAIN: '3 of 3 rows',
    FILTERED: '2 of 2 rows',
    HOPS: '3 of 3 rows',
    SUMS: '2 of 2 groups',
    NAMES: '4 of 4 rows',
  });
  expect(monitor.messages).toEqual([]);

  await send('events', [event(4, 'a'), event(5, 'c', 2), event(26, 'b')]);
  const lacking = { PLAIN: '4 of 6 rows', FILTERED: '2 of 3 rows', HOPS: '4 of 6 rows', SUMS: '2 of 3 groups' };
  expect(await check()).toMatchObject(lacking);
  await send('events', [event(6, 'a')]);
  expect(await check()).toMatchObject({ PLAIN: '4 of 7 rows' });
  expect(monitor.messages.filter((message) => message.startsWith('PLAIN'))).toEqual([
    expect.stringContaining('PLAIN lacks 2 rows that EVENTS holds'),
  ]);
});

test('a deleted or renamed post is no loss, and hides none of another key', async () => {
  const { send, check, store } = await setUp();
  await send('events', [event(1, 'a'), event(2, 'a'), event(25, 'a')]);
  await send('events', [event(3, 'b')]);
  await store.write(async (transaction) => {
    await transaction.run(
      "DELETE FROM log.events WHERE id = 'e1'; UPDATE log.events SET name = 'found' WHERE id = 'e25'",
    );
    await recordCorrections(transaction, [{ kind: 'name', network: 'x', id: 'e25', author: { Name: 'found' } }]);
  });
  expect(await check()).toMatchObject({ PLAIN: '2 of 3 rows', NAMES: '2 of 2 rows' });
});

test('a row that was late when it was sent is no loss', async () => {
  const { send, check, monitor } = await setUp();
  await send('events', [event(25, 'a'), event(19, 'a'), event(20, 'a')]);
  expect(await check(25)).toMatchObject({ PLAIN: '2 of 2 rows' });
  expect(monitor.messages).toEqual([]);
});
