import { cpSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { toRecordBatch } from '../../../src/engines/records.js';
import { tempFolder } from '../../support/fixtures.js';
import { chunks, counting, EVENTS, eventsAt, openEngine, seeded } from './support.js';

const TABLES = ['a', 'b', 'c', 'd', 'total'];
const SQL = `${EVENTS}
  CREATE STREAM odd AS SELECT * FROM events WHERE v % 2 = 1;
  ${counting('a', 'events')} ${counting('b', 'odd')} ${counting('c', 'events')}
  CREATE TABLE d AS SELECT k, LATEST_BY_OFFSET(v) AS n FROM odd
    WINDOW HOPPING (SIZE 20 MILLISECONDS, ADVANCE BY 5 MILLISECONDS, GRACE PERIOD 8 MILLISECONDS) GROUP BY k;
  CREATE TABLE total AS SELECT k, COUNT(*) AS n FROM events GROUP BY k;`;

const sendLive = ({ engine }, values) =>
  engine.publish({
    topic: 'events',
    records: toRecordBatch(values.map((value) => ({ key: 'k', time: 0, value }))),
    isUrgent: true,
  });

const results = ({ values, progress }) =>
  Promise.all(
    TABLES.map(async (name) => {
      const { streamTime, closedThrough, late } = await progress(name.toUpperCase());
      return { rows: await values(`FROM ${name} ORDER BY ALL`), streamTime, closedThrough, late };
    }),
  );

const total = async ({ values }) => (await values('SELECT sum(n) FROM total'))[0][0];

async function reference(events) {
  const run = await openEngine(SQL);
  await run.send('events', events);
  return results(run);
}

test.each([1, 3, 20])('tables that take turns get the same rows and late counts, in batches of %i', async (size) => {
  const random = seeded(size);
  const events = eventsAt(...Array.from({ length: 120 }, (_, index) => 100 + 2 * index - (random(4) ? 0 : random(50))));
  const live = await openEngine(SQL);
  for (const batch of chunks(events, size)) await sendLive(live, batch);
  await live.engine.settle();
  expect((await live.progress('A')).late).toBeGreaterThan(0);
  expect(await results(live)).toEqual(await reference(events));
});

test('tables catch up by themselves once the input pauses', async () => {
  const live = await openEngine(SQL);
  await sendLive(live, eventsAt(1, 2, 3));
  await vi.waitFor(async () => expect(await total(live)).toBe(3), { timeout: 20_000 });
});

test('what waited is counted after a kill, and on closing', async () => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'Date'] });
  try {
    const [folder, killed] = [tempFolder(), tempFolder()];
    const events = eventsAt(1, 25, 3);
    const live = await openEngine(SQL, folder);
    await sendLive(live, events);
    cpSync(folder, killed, { recursive: true });
    await live.close();
    expect(await results(await openEngine('', folder))).toEqual(await reference(events));

    const again = await openEngine('', killed);
    expect(await total(again)).toBeNull();
    await again.engine.beginInput();
    expect(await results(again)).toEqual(await reference(events));
  } finally {
    vi.useRealTimers();
  }
});

test('what waited is counted before a replay moves the clock back, and before a migration', async () => {
  const live = await openEngine(SQL);
  await sendLive(live, eventsAt(101, 1));
  await live.engine.beginReplay(1);
  await sendLive(live, eventsAt(3));
  await live.migrate(`DROP TABLE b; ${counting('e', 'events')}`);
  for (const table of ['a', 'c', 'e'])
    expect(await live.values(`SELECT WINDOWSTART, n FROM ${table} ORDER BY 1`)).toEqual([
      [0, 1],
      [100, 1],
    ]);
  expect(await total(live)).toBe(3);
});
