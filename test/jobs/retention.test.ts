import { expect, it } from 'vitest';
import { DAY, HOUR, MINUTE } from '../../src/common/time.js';
import { ALERT_SCHEMA } from '../../src/jobs/alerts/alert.js';
import { startRetention } from '../../src/jobs/retention.js';
import { markingSeen } from '../engines/embedded/support.js';
import { memorySink, openBench } from '../sinks/support.js';
import { post, T0 } from '../support/fixtures.js';

const onDay = (id, day = id) => post(id, { CreatedAt: T0 + day * DAY });

/** Posts 0, 1, 5 and 6 are from those days, and two days are kept. */
async function openFilled({ scored = true } = {}) {
  const bench = await openBench();
  const { store, monitor, engine } = bench;
  const score = async () => {
    const job = engine.subscribe({
      name: 'scoring',
      topic: 'scoringtweets',
      columns: ['ID'],
      handle: async () => undefined,
    });
    await job.drain().finally(() => job.stop());
  };
  await bench.send(
    'rawtweets',
    [0, 1, 5, 6].map((id) => onDay(id)),
  );
  if (scored) await score();
  return {
    ...bench,
    score,
    async sweep(retainMs = 2 * DAY, beforeRemoving = undefined) {
      const job = startRetention({ store, monitor, retainMs, beforeRemoving });
      await job.drain().finally(() => job.stop());
    },
    /** The days that a stream or table has rows for. */
    days: async (name, time = 'ROWTIME') =>
      (await bench.values(`SELECT DISTINCT (${time} - ${T0}) // ${DAY} FROM ${name} ORDER BY 1`)).flat(),
  };
}

it('goes by the newest post, not the calendar, through streams, windows and bookkeeping', async () => {
  const bench = await openFilled();
  await bench.send('rawtweets', [onDay(7, 6)]);
  await bench.store.write(async (transaction) => {
    await transaction.run(ALERT_SCHEMA);
    for (const [day, state] of [
      [0, 'sent'],
      [1, 'pending'],
      [5, 'sent'],
    ]) {
      const time = T0 + day * DAY;
      await transaction.run(`
        INSERT INTO warble.gaps VALUES ('x', ${time}, ${time}, 'down');
        INSERT INTO warble.alerts (id, kind, subject, started, ended, value, baseline, message)
          VALUES ('${day}', 'spike', 'sun', ${time}, ${time}, 2, 1, 'Up');
        INSERT INTO warble.alert_deliveries VALUES ('${day}', '${state}')`);
    }
  });
  await bench.erase([0, 7]);
  await bench.store.write((transaction) =>
    transaction.run("UPDATE warble.corrections SET received = 0 WHERE subject = '0'"),
  );
  await bench.sweep();
  for (const name of ['rawstream', 'engstream', 'hashstream']) expect(await bench.days(name)).toEqual([5, 6]);
  expect(await bench.days('hash_count', 'WINDOWSTART')).toEqual([5, 6]);
  expect(await bench.days('warble.seen', 'time')).toEqual([5, 6]);
  expect(await bench.days('warble.gaps', 'ended')).toEqual([5]);
  expect(await bench.days('warble.erased', 'time')).toEqual([6]);
  expect(await bench.days('warble.alerts', 'ended')).toEqual([1, 5]);
  expect(await bench.values('SELECT id FROM warble.alert_deliveries ORDER BY 1')).toEqual([['1'], ['5']]);
  expect(await bench.values('SELECT subject FROM warble.corrections')).toEqual([['7']]);
});

it('keeps a window that is still open', async () => {
  const bench = await openFilled();
  await bench.send('rawtweets', [post(8, { CreatedAt: T0 + 6 * DAY + HOUR / 2 })]);
  await bench.sweep(MINUTE);
  expect(await bench.values('SELECT id FROM rawstream')).toEqual([['8']]);
  expect(await bench.values('SELECT sum(ct) FROM hash_count')).toEqual([[2]]);
});

it('keeps what a sink has yet to deliver, even in a run that lacks that sink', async () => {
  const bench = await openFilled();
  const sinks = [memorySink('posts', 'engstream'), memorySink('counts', 'hash_count')];
  for (const sink of sinks) sink.down = new Error('no route');
  await bench.deliver(sinks, { once: false });
  await bench.erase([0]);
  await bench.sweep();
  expect(await bench.days('rawstream')).toEqual([1, 5, 6]);
  expect(await bench.days('engagement', 'WINDOWSTART')).toEqual([5, 6]);

  for (const sink of sinks) sink.down = undefined;
  await bench.deliver(sinks);
  expect([sinks[0].ids(), sinks[0].erased.length, sinks[1].rows.length]).toEqual([['1', '5', '6'], 1, 3]);
  await bench.sweep();
  expect(await bench.days('rawstream')).toEqual([5, 6]);
  expect(await bench.days('hash_count', 'WINDOWSTART')).toEqual([5, 6]);
});

it('lets go of the rows of a sink that is forgotten', async () => {
  const bench = await openFilled();
  await bench.deliver([Object.assign(memorySink('gone', 'rawstream'), { down: new Error('no route') })], {
    once: false,
  });
  await bench.sweep();
  expect(bench.monitor.parts.find(({ name }) => name === 'retention').detail).toMatch(/the sink rawstream=gone/);
  await bench.deliver([], { 'forget-sinks': true });
  await bench.sweep();
  expect(await bench.days('rawstream')).toEqual([5, 6]);
});

it('keeps posts that wait for their scores', async () => {
  const bench = await openFilled({ scored: false });
  await bench.sweep();
  expect(await bench.days('scoringstream')).toEqual([0, 1, 5, 6]);
  await bench.score();
  await bench.sweep();
  expect(await bench.days('scoringstream')).toEqual([5, 6]);
});

it('keeps rows that came after the other jobs had caught up', async () => {
  const bench = await openFilled();
  await bench.sweep(2 * DAY, async () => {
    await bench.send('rawtweets', [post(3, { CreatedAt: T0 + 3 * DAY, Lang: 'es' })]);
  });
  expect(await bench.days('rawstream')).toEqual([3, 5, 6]);
});

it("does not replace a sink's whole window with the part that an old file begins again", async () => {
  const bench = await openFilled();
  const sink = memorySink('counts', 'engagement');
  await bench.engine.endInput();
  await bench.deliver([sink]);
  await bench.sweep();
  await bench.engine.beginReplay(T0);
  await bench.send('rawtweets', [onDay(9, 1)]);
  await bench.engine.endInput();
  await bench.deliver([sink]);
  expect(sink.rows).toHaveLength(4);
});

it('bounds the memory of duplicates in a process that stores no posts', async () => {
  const { store, monitor, values } = await openBench('');
  await store.write(markingSeen([onDay(0), onDay(6)]));
  const job = startRetention({ store, monitor, retainMs: 2 * DAY });
  await job.drain().finally(() => job.stop());
  expect(await values('SELECT time FROM warble.seen')).toEqual([[T0 + 6 * DAY]]);
});
