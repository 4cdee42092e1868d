import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { toRecordBatch } from '../../../src/engines/records.js';
import { savePosition } from '../../../src/store/positions.js';
import { tempFolder } from '../../support/fixtures.js';
import { counting, EVENTS, eventsAt, openEngine, VARIABLES } from './support.js';

const batchOf = (values) => toRecordBatch(values.map((value) => ({ key: 'k', time: 0, value })));

describe('publishing', () => {
  it('keeps nothing of a batch that rolls back, not even its clock', async () => {
    const { engine, send, values, progress } = await openEngine(EVENTS + counting('counts', 'events'));
    const alongside = () => Promise.reject(new Error('no room'));
    await expect(engine.publish({ topic: 'events', records: batchOf(eventsAt(500)), alongside })).rejects.toThrow(
      'no room',
    );
    await send('events', eventsAt(1));
    expect(await values('SELECT t, _offset, _post FROM log.events')).toEqual([[1, 1, 'e1']]);
    expect(await progress('COUNTS')).toMatchObject({ streamTime: 1, late: 0 });
  });

  it('names a topic that no stream reads', async () => {
    await expect((await openEngine(EVENTS)).send('other', [{}])).rejects.toThrow('No stream has the topic other');
  });

  it('reads records by their shape, and by the usual rules when they break it', async () => {
    const { send, values, monitor } = await openEngine(
      "CREATE STREAM s (n INT, u STRUCT<name STRING, absent INT>, `Exact` STRING) WITH (KAFKA_TOPIC='s', VALUE_FORMAT='JSON');",
      join(tempFolder(), "odd [*] 'name'"),
    );
    const shape = { Id: 'VARCHAR', N: 'INTEGER', u: { Name: 'VARCHAR' }, Exact: 'VARCHAR' };
    await send('s', [{ Id: 'p', N: 1, u: { Name: 'x' }, Exact: 'e' }], shape);
    await send('s', [{ Id: 'q', N: 2 ** 32 + 2 }, { N: 'many' }], shape);
    expect(await values('SELECT n, u, "Exact", _post FROM log.s')).toEqual([
      [1, { NAME: 'x', ABSENT: null }, 'e', 'p'],
      [2, null, null, 'q'],
    ]);
    expect(monitor.messages).toEqual([expect.stringContaining('S drops records that do not fit')]);
  });

  it('gives a stream with no TIMESTAMP the time of each record', async () => {
    const { engine, values } = await openEngine("CREATE STREAM s (n INT) WITH (KAFKA_TOPIC='s', VALUE_FORMAT='JSON');");
    for (const shape of [undefined, { n: 'INTEGER' }]) {
      await engine.publish({
        topic: 's',
        records: toRecordBatch(
          [7, 5].map((n) => ({ key: '', time: n * 1e12, value: { n } })),
          shape,
        ),
      });
    }
    expect(await values('FROM s')).toEqual([
      [7, 7e12],
      [5, 5e12],
      [7, 7e12],
      [5, 5e12],
    ]);
  });

  it('stops a query at a row whose WHERE is null, as ksqlDB does, and says so until it is mended', async () => {
    const folder = tempFolder();
    const stopped = expect.stringContaining('The query at V1.sql:2 has stopped');
    const first = await openEngine(
      `CREATE STREAM s (n INT, ok BOOLEAN) WITH (KAFKA_TOPIC='s', VALUE_FORMAT='JSON');
      CREATE STREAM o AS SELECT n FROM s WHERE ok;
      CREATE STREAM erring AS SELECT n FROM s WHERE ok AND true;`,
      folder,
    );
    await first.send('s', [{ n: 1, ok: true }, { n: 2 }, { n: 3, ok: true }]);
    expect(first.monitor.messages).toEqual([expect.stringContaining('V1.sql:2: This query will stop'), stopped]);
    await first.close();

    const { send, migrate, values, monitor } = await openEngine('', folder);
    expect(monitor.messages).toEqual([stopped]);
    await send('s', [{ n: 4, ok: true }]);
    expect(await values('SELECT n FROM o')).toEqual([[1]]);
    await migrate('CREATE OR REPLACE STREAM o AS SELECT n FROM s WHERE ok = true;');
    for (const name of ['o', 'erring']) expect(await values(`SELECT n FROM ${name}`)).toEqual([[1], [3], [4]]);
    expect(monitor.parts).toMatchObject([{ state: 'running' }]);
  });
});

describe('migrations', () => {
  it('applies a file whole or not at all, and takes it once it is mended', async () => {
    const { engine, send, migrate, values, progress } = await openEngine(EVENTS);
    await send('events', eventsAt(1));
    const first = 'CREATE STREAM a AS SELECT v FROM events;\n';
    await expect(
      migrate(`${first}CREATE STREAM b AS SELECT REGEXP_EXTRACT('a{5000}', k) FROM events;`, 2),
    ).rejects.toThrow('V2.sql:2:');
    expect(await progress('A')).toBeUndefined();
    expect((await engine.migrations.history()).map(({ state }) => state)).toEqual(['MIGRATED', 'ERROR']);
    await migrate(first, 2);
    expect((await engine.migrations.history()).map(({ state }) => state)).toEqual(['MIGRATED', 'MIGRATED']);
    expect(await values('FROM a')).toEqual([[1, 1]]);
  });

  it('goes on from the plans and clocks in the folder, and rehearses on a read-only one', async () => {
    const folder = tempFolder();
    const before = await openEngine(EVENTS + counting('counts', 'events'), folder);
    await before.send('events', eventsAt(50));
    await before.close();

    const reader = await openEngine('', folder, { readOnly: true });
    const rehearse = (sql) =>
      reader.engine.migrations.rehearse([{ version: 2, name: 'x', path: 'x.sql', sql, checksum: '' }], VARIABLES);
    await rehearse(counting('other', 'events'));
    await expect(rehearse(counting('counts', 'events'))).rejects.toThrow('exists already');
    await reader.close();

    const after = await openEngine('', folder);
    await after.send('events', eventsAt(1, 51));
    expect(await after.values('SELECT WINDOWSTART, n FROM counts')).toEqual([[50, 2]]);
  });

  it("refuses the other engine's folder", async () => {
    const folder = tempFolder();
    const { store, close } = await openEngine('', folder);
    await store.write((transaction) => savePosition(transaction, 'engine:ksqldb', {}));
    await close();
    await expect(openEngine('', folder)).rejects.toThrow('belongs to the ksqldb engine');
  });

  it('refuses state from a newer release', async () => {
    const { store, send } = await openEngine();
    await store.write((transaction) => savePosition(transaction, 'engine:statements', { version: 2 }));
    await expect(send('events', [])).rejects.toThrow('Upgrade Warble');
  });

  it("keeps a topic's records when its stream is dropped, unless the topic is deleted", async () => {
    const { send, migrate, values, progress } = await openEngine(EVENTS);
    await send('events', eventsAt(1, 2));
    await migrate(
      "DROP STREAM events; CREATE STREAM narrow (t STRING, extra INT) WITH (KAFKA_TOPIC = 'events', VALUE_FORMAT = 'JSON');",
    );
    await send('events', eventsAt(3));
    expect(await values('SELECT t, extra, _post FROM log.narrow')).toEqual([
      ['1', null, 'e1'],
      ['2', null, 'e2'],
      ['3', null, 'e3'],
    ]);
    await migrate(EVENTS);
    expect(await values('SELECT t, v, _offset FROM log.events')).toEqual([
      [1, 1, 3],
      [2, 2, 4],
      [3, null, 5],
    ]);
    expect(await progress('EVENTS (dropped)')).toBeUndefined();
    await migrate(`DROP STREAM narrow; DROP STREAM events DELETE TOPIC; ${EVENTS}`);
    expect(await values('FROM events')).toEqual([]);
  });

  it('lets a stream gain columns and change its filter from now on', async () => {
    const { send, migrate, values } = await openEngine(
      `${EVENTS} CREATE STREAM o AS SELECT v FROM events WHERE v > 1;`,
    );
    await send('events', eventsAt(1, 2));
    await migrate('ALTER STREAM events ADD COLUMN z INT; CREATE OR REPLACE STREAM o AS SELECT v, z FROM events;');
    await send('events', [{ t: 3, v: 0, z: 9 }]);
    expect(await values('SELECT v, z FROM o')).toEqual([
      [2, null],
      [0, 9],
    ]);
  });

  it('makes and drops in one file', async () => {
    const { send, migrate, values } = await openEngine(EVENTS);
    await send('events', eventsAt(1));
    const both = `CREATE STREAM o AS SELECT k FROM events; ${counting('c', 'o')}`;
    await migrate(
      `${both} INSERT INTO o WITH (QUERY_ID = 'q') SELECT k FROM events; TERMINATE q; DROP TABLE c; DROP STREAM o; ${both}`,
    );
    expect(await values('SELECT n FROM c')).toEqual([[1]]);
    expect(await values('SELECT name FROM warble.relations ORDER BY name')).toEqual([['C'], ['EVENTS'], ['O']]);
  });
});

describe('subscriptions', () => {
  const COPY = "CREATE STREAM copy WITH (KAFKA_TOPIC = 'copy') AS SELECT t, k FROM events;";
  const SQL = `${EVENTS} ${COPY} ${EVENTS.replaceAll('events', 'echo')} ${counting('counts', 'echo')}`;
  const echo = {
    name: 'echo',
    topic: 'copy',
    columns: ['T', 'K'],
    outputTopic: 'echo',
    handle: async (rows) => batchOf(rows),
  };
  const drained = async (engine, subscription = echo) => {
    const job = engine.subscribe(subscription);
    await job.drain().finally(() => job.stop());
  };

  it('stores the output for each row once, through failures and a stream that is made anew', async () => {
    const { engine, send, migrate, values } = await openEngine(SQL);
    await send('events', eventsAt(1));
    await drained(engine);
    await send('events', eventsAt(2));
    await expect(drained(engine, { ...echo, handle: () => Promise.reject(new Error('down')) })).rejects.toThrow('down');
    await migrate(`DROP STREAM copy; ${COPY}`);
    await drained(engine);
    await drained(engine);
    expect(await values('SELECT t FROM echo')).toEqual([[1], [2]]);
  });

  it('starts again without reusing offsets, and follows replays', async () => {
    const { engine, send, values, progress } = await openEngine(SQL);
    await send('events', eventsAt(100));
    await engine.beginReplay(1);
    await send('events', eventsAt(1));
    await drained(engine);
    await engine.restart(echo);
    expect(await values('FROM counts')).toEqual([]);
    await drained(engine);
    expect(await values('SELECT t, _offset FROM log.echo')).toEqual([
      [100, 3],
      [1, 4],
    ]);
    expect(await values('SELECT WINDOWSTART, n FROM counts ORDER BY 1')).toEqual([
      [0, 1],
      [100, 1],
    ]);
    expect(await progress('COUNTS')).toMatchObject({ late: 0 });
  });

  it('drops the output of rows that were in hand at a restart', async () => {
    const { engine, send, values } = await openEngine(SQL);
    await send('events', eventsAt(1));
    await drained(engine);
    await send('events', eventsAt(2));
    const handle = async (rows) => {
      if (rows.length === 1) await engine.restart(echo);
      return batchOf(rows);
    };
    await drained(engine, { ...echo, handle });
    expect(await values('SELECT t FROM echo')).toEqual([[1], [2]]);
  });

  it.each([
    ['nothing', false],
    ['a restart', true],
  ])(
    'handles the next page while one waits for its commit behind %s, and stores each row once',
    async (_, restarts) => {
      const { store, engine, send, values } = await openEngine(SQL);
      await send('events', eventsAt(1));
      await drained(engine);
      await send('events', eventsAt(...Array.from({ length: 5001 }, (_, index) => index + 2)));
      let release;
      let restarted;
      const handle = async (rows) => {
        if (release) release();
        else {
          const released = new Promise((resolve) => (release = resolve));
          void store.write(() => released);
          if (restarts) restarted = engine.restart(echo);
        }
        return batchOf(rows);
      };
      await drained(engine, { ...echo, handle });
      await restarted;
      expect(await values('SELECT count(*), count(DISTINCT t) FROM echo')).toEqual([[5002, 5002]]);
    },
  );

  it('commits the pages that waited together, but not across the start of a replay', async () => {
    const { store, engine, send, values, progress } = await openEngine(SQL);
    await send('events', eventsAt(...Array.from({ length: 10_001 }, (_, index) => index + 100)));
    await engine.beginReplay(1);
    await send('events', eventsAt(1));
    let release;
    const released = new Promise((resolve) => (release = resolve));
    void engine.amend(() => released);
    let commits = -1;
    store.onCommit(() => commits++);
    const sizes = [];
    const handle = async (rows) => {
      if (sizes.push(rows.length) === 4) release();
      return batchOf(rows);
    };
    await drained(engine, { ...echo, handle });
    expect({ sizes, commits }).toEqual({ sizes: [5000, 5000, 1, 1], commits: 2 });
    expect(await values('SELECT count(*), count(DISTINCT t) FROM echo')).toEqual([[10_002, 10_002]]);
    expect(await progress('COUNTS')).toMatchObject({ late: 0 });
  });

  it('goes on after more than a page of removed rows', async () => {
    const { engine, send, values } = await openEngine(SQL);
    await send('events', eventsAt(1));
    await drained(engine);
    await send('events', eventsAt(...Array.from({ length: 5002 }, (_, index) => index + 2)));
    await engine.amend((transaction) => transaction.run('DELETE FROM log.copy WHERE t < 5003'));
    await drained(engine);
    expect(await values('SELECT t FROM echo')).toEqual([[1], [5003]]);
  });

  it('names a missing topic or column', async () => {
    const { engine } = await openEngine(SQL);
    await expect(drained(engine, { ...echo, topic: 'nope' })).rejects.toThrow('No stream has the topic nope');
    await expect(drained(engine, { ...echo, columns: ['TEXT'] })).rejects.toThrow('needs the columns TEXT');
  });
});

it.each([0, 1, 2])("keeps a record that is longer than DuckDB's usual limit, in place %i of a batch", async (place) => {
  const { send, values } = await openEngine(EVENTS);
  const lengths = [3, 5].toSpliced(place, 0, 35_000_000);
  await send(
    'events',
    lengths.map((length, t) => ({ t, k: 'x'.repeat(length) })),
  );
  expect((await values('SELECT length(k) FROM events ORDER BY t')).flat()).toEqual(lengths);
});
