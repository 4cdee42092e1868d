import { expect, it } from 'vitest';
import { chunks, counting, EVENTS, eventsAt, openEngine, seeded } from './support.js';

/** The window rules, one row at a time. */
function model(events, { size, advance, grace }) {
  const groups = new Map();
  let [streamTime, late] = [-1, 0];
  for (const event of events) {
    if (event.t < 0 || event.k === null || event.v === 3) continue;
    streamTime = Math.max(streamTime, event.t);
    let missed = false;
    for (let start = 0; start <= event.t; start += advance) {
      if (event.t >= start + size) continue;
      if (start + size <= streamTime - grace) missed = true;
      else groups.set(`${start} ${event.k}`, [...(groups.get(`${start} ${event.k}`) ?? []), event]);
    }
    if (missed) late++;
  }
  const rows = [...groups].map(([group, members]) => {
    const values = members.map(({ v }) => v).filter((v) => v !== null);
    const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);
    const [start, key] = group.split(' ');
    return [
      +start,
      +start + size,
      key,
      members.length,
      sum(values),
      sum(members.map(({ x }) => x)),
      values.length ? sum(values) / values.length : 0,
      values.length ? Math.min(...values) : null,
      new Set(values).size,
      values[0] ?? null,
      members.at(-1).v,
      values.slice(-2),
    ];
  });
  return { rows: rows.sort((a, b) => a[0] - b[0] || a[2].localeCompare(b[2])), late, streamTime };
}

const table = (name, { size, advance, grace }) => `
  CREATE TABLE ${name} AS SELECT k, COUNT(*), SUM(v), SUM(x), AVG(v), MIN(v), COUNT_DISTINCT(v), EARLIEST_BY_OFFSET(v),
    LATEST_BY_OFFSET(v, false), LATEST_BY_OFFSET(v, 2)
  FROM events WINDOW ${size === advance ? `TUMBLING (SIZE ${size} MILLISECONDS` : `HOPPING (SIZE ${size} MILLISECONDS, ADVANCE BY ${advance} MILLISECONDS`},
    GRACE PERIOD ${grace} MILLISECONDS)
  WHERE NOT (v = 3) GROUP BY k;`;

// The smallest batches are many enough for the tables to be compacted on the way.
it.each([
  [1, 2],
  [2, 7],
  [3, 7],
  [4, 31],
  [5, 31],
  [6, 1000],
])('agrees with a simple model for seed %i, in batches of %i', async (seed, batchSize) => {
  const random = seeded(seed);
  const size = 2 + random(30);
  const windows = [
    { size, advance: size, grace: random(20) },
    { size, advance: 1 + random(size - 1), grace: random(20) },
  ];
  let now = 0;
  const events = Array.from({ length: 160 }, () => {
    now += random(20) === 0 ? 40 : random(4);
    return {
      t: now - (random(3) === 0 ? random(70) : 0),
      k: ['a', 'b', 'c', null][random(4)],
      v: random(8) || null,
      x: (random(2000) - 1000) / 7,
    };
  });

  const { send, migrate, values, progress } = await openEngine(
    EVENTS + windows.map((window, n) => table(`live${n}`, window)).join(''),
  );
  for (const batch of chunks(events, batchSize)) await send('events', batch);
  await migrate(windows.map((window, n) => table(`filled${n}`, window)).join(''));

  for (const [n, window] of windows.entries()) {
    const { rows, late, streamTime } = model(events, window);
    expect(late).toBeGreaterThan(0);
    for (const name of [`LIVE${n}`, `FILLED${n}`]) {
      expect(await values(`FROM ${name} ORDER BY WINDOWSTART, k`)).toEqual(rows);
      expect(await progress(name)).toMatchObject({ late, streamTime, closedThrough: streamTime - window.grace });
    }
  }
});

it('keeps the state small over many tiny batches', async () => {
  const { send, values } = await openEngine(
    `${EVENTS} CREATE TABLE totals AS SELECT k, COUNT(*) AS n FROM events GROUP BY k;`,
  );
  for (let t = 0; t < 70; t++) await send('events', eventsAt(t));
  expect(await values('FROM totals')).toEqual([['a', 70]]);
  expect(await values('SELECT count(*) FROM state.totals')).toEqual([[7]]);
});

it('counts an older file that is replayed, also in a table that comes later', async () => {
  const { engine, send, migrate, values, progress } = await openEngine(EVENTS + counting('early', 'events'));
  await send('events', eventsAt(100, 115, 5));
  await engine.endInput();
  expect(await progress('EARLY')).toMatchObject({ streamTime: 115, closedThrough: 125, late: 1 });
  await engine.beginReplay(1);
  await send('events', eventsAt(1, 2, 12, 3));
  await migrate(counting('later', 'events'));
  for (const name of ['EARLY', 'LATER']) {
    expect(await values(`SELECT WINDOWSTART, n FROM ${name} ORDER BY 1`)).toEqual([
      [0, 2],
      [10, 1],
      [100, 1],
      [110, 1],
    ]);
    expect(await progress(name)).toMatchObject({ streamTime: 115, closedThrough: 12, late: 2 });
  }
});

it('interleaves the queries that write to one stream, so that neither makes the other late', async () => {
  const { send, migrate, values } = await openEngine(`${EVENTS}
    CREATE STREAM both AS SELECT k, v FROM events; INSERT INTO both SELECT k, -v AS v FROM events; ${counting('live', 'both')}`);
  await send('events', eventsAt(1, 50));
  expect(await values('SELECT v FROM log.both ORDER BY _offset')).toEqual([[1], [-1], [50], [-50]]);
  await migrate(`INSERT INTO both SELECT k, 0 AS v FROM events; ${counting('filled', 'both')}`);
  for (const name of ['live', 'filled']) expect(await values(`SELECT n FROM ${name}`)).toEqual([[3], [3]]);
});

it('survives the largest time that a record can have', async () => {
  const { send, values } = await openEngine(EVENTS + counting('counts', 'events'));
  await send('events', [{ t: '9223372036854775807', k: 'a' }, ...eventsAt(1)]);
  expect(await values('SELECT (SELECT count(*) FROM events), n FROM counts')).toEqual([[2, 1]]);
});
