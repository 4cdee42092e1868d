import { toJson } from '../../../../src/common/json.js';
import { Settings } from '../../../../src/common/settings.js';
import { quoteName } from '../../../../src/common/sql-text.js';
import { openEmbeddedEngine } from '../../../../src/engines/embedded/engine.js';
import { whenAvailable } from '../../../../src/kafka/errors.js';
import { typeName } from '../../../../src/sql/types.js';
import { logName } from '../../../../src/store/relations.js';
import { Store } from '../../../../src/store/store.js';
import { testMonitor } from '../../../support/fixtures.js';
import { realTopic } from './headers.js';

/** ksqlDB's producer sticks to one partition for 16 KB of keyless rows. Fewer make small tests scatter too. */
const STICKY_ROWS = 5;

/** A key as ksqlDB writes it: the KAFKA or JSON format, then a window's start as eight big-endian bytes. */
export function encodeKey({ columns, keyFormat, window }, row) {
  const keys = columns.filter(({ key }) => key);
  if (keys.length === 0) return null;
  const bytes = (size, write) => {
    const buffer = Buffer.alloc(size);
    write(buffer);
    return buffer;
  };
  const long = (value) => bytes(8, (buffer) => buffer.writeBigInt64BE(BigInt(value)));
  const json = ({ name, type }) =>
    type.kind === 'DOUBLE' && Number.isInteger(row[name]) ? row[name].toFixed(1) : toJson(row[name]);
  const value = row[keys[0].name];
  const encode = {
    JSON: () => Buffer.from(keys.length === 1 ? json(keys[0]) : `{${keys.map((key) => `"${key.name}":${json(key)}`)}}`),
    STRING: () => Buffer.from(value),
    INTEGER: () => bytes(4, (buffer) => buffer.writeInt32BE(value)),
    BIGINT: () => long(value),
    DOUBLE: () => bytes(8, (buffer) => buffer.writeDoubleBE(value)),
  }[keyFormat.name === 'JSON' ? 'JSON' : keys[0].type.kind];
  return window ? Buffer.concat([encode(), long(row.WINDOWSTART)]) : encode();
}

function declaration({ declared, sql, name, columns, topic }) {
  if (declared) return sql;
  const list = columns.map((column) => `\`${column.name}\` ${typeName(column.type)}${column.key ? ' KEY' : ''}`);
  return `CREATE STREAM \`${name}\` (${list}) WITH (KAFKA_TOPIC = '${topic}', VALUE_FORMAT = 'JSON');`;
}

/**
 * One persistent query, computed by an embedded engine of its own. Like ksqlDB's, it reads as a consumer group, takes
 * each partition at its own pace, scatters keyless rows over the partitions, passes a record's headers on to the rows
 * that come of it, and commits after its output. `headers` has the header columns of its input.
 */
export async function startQuery({ kafka, group, input, headers, output, partitions }) {
  const stopping = new AbortController();
  const { signal } = stopping;
  const patiently = (attempt) => whenAvailable({ signal, report: () => undefined }, attempt);
  const store = await Store.inMemory();
  const engine = await openEmbeddedEngine({ store, monitor: testMonitor(), settings: new Settings(), signal });
  const sql = `${declaration(input)}\n${output.sql}`;
  await engine.migrations.apply({ version: 1, name: 'query', path: 'query', sql, checksum: '' }, {});
  const consumer = kafka.consumer({ topics: [realTopic(input)], group });
  const done = [];
  const times =
    output.kind === 'stream' ? ['ROWTIME', '_origin'] : ['_time', ...(output.window ? ['WINDOWSTART'] : [])];
  const selected = [...output.columns.map(({ name }) => name), ...times, '_offset'].map(quoteName);
  let lastOffset = 0;
  let sent = 0;
  let taken = 0;

  function withHeaders({ value, headers: given }) {
    const columns = headers.flatMap(([column, name]) => (given?.[name] ? `"${column}":"${given[name]}",` : []));
    return String(value).replace(/^\{/, `{${columns.join('')}`);
  }

  async function handle({ partition, records, next }) {
    const fresh = records.filter(({ offset, value }) => offset >= (done[partition] ?? 0) && value !== null);
    done[partition] = Math.max(next, done[partition] ?? 0);
    await engine.publish({
      topic: input.topic,
      records: {
        keys: fresh.map(({ key }) => String(key ?? '')),
        times: fresh.map(({ time }) => time),
        lines: Buffer.from(fresh.map((record) => `${withHeaders(record)}\n`).join('')),
      },
    });
    await engine.settle();
    const rows = await store.rows(
      `SELECT ${selected} FROM ${logName(output.name)} WHERE _offset > ${lastOffset} ORDER BY _offset`,
    );
    lastOffset = rows.at(-1)?._offset ?? lastOffset;
    const outgoing = rows.map((row) => {
      const key = encodeKey(output, row);
      const values = output.columns.filter((column) => !column.key).map(({ name }) => [name, row[name]]);
      const sticky = key ? {} : { partition: Math.floor(sent++ / STICKY_ROWS) % partitions };
      const passedOn = fresh[row._origin - taken - 1]?.headers;
      return { key, value: toJson(Object.fromEntries(values)), time: row[times[0]], headers: passedOn, ...sticky };
    });
    taken += fresh.length;
    let tries = 0;
    await patiently(async () => kafka.send(output.topic, tries++ === 0 ? outgoing : await missingOf(outgoing)));
  }

  /** A send that failed may have reached some partitions. ksqlDB's producer would not write those rows again. */
  async function missingOf(outgoing) {
    const present = new Set();
    for await (const { partition, records } of kafka.scan(output.topic, ({ end }) => end - outgoing.length, signal))
      for (const { time, value } of records) present.add(`${partition} ${time} ${value}`);
    return outgoing.filter(({ partition, time, value }) => !present.has(`${partition} ${time} ${value}`));
  }

  let busy = Promise.resolve();
  let resumed = Promise.resolve();
  let resume = () => undefined;
  async function run() {
    let uncommitted = [];
    while (!signal.aborted) {
      const batches = await patiently(() => consumer.read(signal));
      await resumed;
      busy = (async () => {
        for (const batch of batches) await handle(batch);
        uncommitted = [
          ...uncommitted.filter((old) => !batches.some((batch) => batch.partition === old.partition)),
          ...batches,
        ];
        if (await consumer.commit(uncommitted)) uncommitted = [];
      })();
      await busy;
    }
  }
  const running = run().catch((error) => {
    if (!signal.aborted) throw error;
  });

  return {
    rows: (where) => store.rows(`SELECT * FROM ${quoteName(output.name)} ${where}`),
    async pause() {
      resumed = new Promise((resolve) => (resume = resolve));
      await busy;
    },
    resume: () => resume(),
    async stop() {
      stopping.abort();
      resume();
      await running;
      await consumer.close();
      await engine.close();
      await store.close();
    },
  };
}
