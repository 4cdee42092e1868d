import { describe, expect, test } from 'vitest';
import {
  appendRows,
  createCopy,
  decodeRows,
  replaceRows,
  toRelation,
} from '../../../src/engines/ksqldb/copied-relation.js';
import { decodeStreamRecord, decodeTableRecord, whyUnreadable } from '../../../src/engines/ksqldb/decode.js';
import { readNotice, readTombstone } from '../../../src/engines/ksqldb/notices.js';
import { Store } from '../../../src/store/store.js';
import { field, key, sourceOf } from './support.js';

const WINDOW = 'TUMBLING ( SIZE 5 SECONDS , GRACE PERIOD 1 SECONDS )';
const START = 1_562_135_535_000;
const START_BYTES = Buffer.from('0000016bb6889d98', 'hex');
const record = (value, keyBytes = null) => ({
  offset: 0,
  time: 5,
  key: keyBytes && Buffer.from(keyBytes),
  value: value && Buffer.from(value),
});
const windowed = (keyBytes) => Buffer.concat([Buffer.from(keyBytes), START_BYTES]);

describe("a table's key", () => {
  test.each([
    ['KAFKA', [key('TAG', 'STRING')], 'ελλάς', { TAG: 'ελλάς' }],
    ['KAFKA', [key('TAG', 'STRING')], '', { TAG: '' }],
    ['KAFKA', [key('N', 'INTEGER')], [255, 255, 255, 254], { N: -2 }],
    ['KAFKA', [key('N', 'BIGINT')], [127, 255, 255, 255, 255, 255, 255, 255], { N: 2n ** 63n - 1n }],
    ['KAFKA', [key('N', 'DOUBLE')], [63, 248, 0, 0, 0, 0, 0, 0], { N: 1.5 }],
    ['JSON', [key('N', 'BIGINT')], '1146304818325028865', { N: 1146304818325028865n }],
    ['JSON', [key('LAT', 'DOUBLE'), key('LON', 'DOUBLE')], '{"LAT":375.0,"LON":-12.0}', { LAT: 375, LON: -12 }],
  ])('in %s format, case %#', (keyFormat, keys, bytes, expected) => {
    const table = sourceOf({ window: WINDOW, keyFormat, fields: [...keys, field('CT', 'BIGINT')] });
    expect(decodeTableRecord(table, record('{"CT":3}', windowed(bytes)))).toEqual({
      row: { ...expected, CT: 3, WINDOWSTART: START, WINDOWEND: START + 5000 },
      deleted: false,
    });
  });
});

describe("a stream's record", () => {
  const user = { type: 'STRUCT', fields: [field('ID', 'STRING'), field('VERIFIED', 'BOOLEAN')] };
  const raw = sourceOf({
    timestamp: 'CREATEDAT',
    fields: [field('CREATEDAT', 'BIGINT'), field('ID', 'STRING'), field('USER', user)],
  });

  test('matches names in any case, and keeps every digit of an id', () => {
    const value = '{"createdAt":"12","Id":1146304818325028865,"User":{"Id":7},"Other":1}';
    expect(decodeStreamRecord(raw, record(value))).toEqual({
      CREATEDAT: 12,
      ID: '1146304818325028865',
      USER: { ID: '7', VERIFIED: null },
      ROWTIME: 12,
    });
  });

  test.each([null, 'null', '{', '[1]', '{"Id":"1"}', '{"CreatedAt":-1}', '{"CreatedAt":1,"User":{"Verified":"yes"}}'])(
    'is dropped, as ksqlDB drops %s',
    (value) => expect(decodeStreamRecord(raw, record(value))).toBeUndefined(),
  );

  test('in another format is refused by name', () => {
    expect(whyUnreadable(raw)).toBeUndefined();
    expect(whyUnreadable(sourceOf({ valueFormat: 'AVRO' }))).toContain('AVRO');
  });
});

async function copied(source, batches, sql) {
  const store = await Store.inMemory();
  try {
    await store.write(async (transaction) => {
      await createCopy(transaction, toRelation(source));
      let progress = { lastOffset: 0, streamTime: null, closedThrough: null, late: null };
      for (const records of batches) {
        const before = { ...toRelation(source), ...progress };
        progress = await (source.type === 'TABLE'
          ? replaceRows(transaction, source, records, before)
          : appendRows(transaction, source, decodeRows(source, before, { partition: 0, records }), before));
      }
    });
    return (await store.rows(sql)).map(Object.values);
  } finally {
    await store.close();
  }
}

test('the store keeps the last value of each key and window, and a tombstone removes it', async () => {
  const table = sourceOf({ window: WINDOW, fields: [key('TAG', 'STRING'), field('CT', 'BIGINT')] });
  const count = (tag, ct) => record(ct && `{"CT":${ct}}`, windowed(tag));
  const batches = [
    [count('a', 1), count('b', 1), count('c', 1), count('a', 2)],
    [count('b', 5), count('c', null)],
  ];
  expect(await copied(table, batches, 'SELECT tag, ct, _offset FROM log.a ORDER BY tag')).toEqual([
    ['a', 2, 1],
    ['b', 5, 2],
  ]);
});

test('every type reaches the store', async () => {
  const types = [
    ['TIMESTAMP', '86400001', '1970-01-02 00:00:00.001'],
    ['DATE', '365', '1971-01-01'],
    ['TIME', '61500', '00:01:01.5'],
    ['BYTES', '"QQA="', 'A\\x00'],
    ['DOUBLE', '"NaN"', 'nan'],
    ['BIGINT', '9223372036854775807', '9223372036854775807'],
    [{ type: 'DECIMAL', parameters: { precision: 5, scale: 2 } }, '10.5', '10.50'],
    [{ type: 'MAP', memberSchema: { type: 'INTEGER' } }, '{"k":1}', '{k=1}'],
    [{ type: 'ARRAY', memberSchema: { type: 'STRING' } }, '["x",2]', '[x, 2]'],
  ];
  const stream = sourceOf({ fields: types.map(([type], index) => field(`C'${index}`, type)) });
  const value = `{${types.map(([, json], index) => `"C'${index}":${json}`)}}`;
  expect(await copied(stream, [[record(value)]], 'SELECT COLUMNS(* EXCLUDE rowtime)::VARCHAR FROM a')).toEqual([
    types.map(([, , text]) => text),
  ]);
});

test.each([
  '{"StatusId":1146304818325028865}',
  'Struct{StatusId=1146304818325028865}',
  '{"schema":{"fields":[{"type":"int64","field":"StatusId"}]},"payload":{"StatusId":1146304818325028865}}',
])("the connector's tombstone %s deletes a post", (keyText) => {
  expect(readTombstone(record(null, keyText))).toEqual({ kind: 'delete', network: 'x', id: '1146304818325028865' });
  expect(readTombstone(record('{}', keyText))).toBeUndefined();
});

test('a notice of another version, or with a part missing, is not acted on', () => {
  const read = (notice) => readNotice(record(JSON.stringify(notice)));
  const deletion = { version: 1, kind: 'delete', network: 'x', id: '1' };
  expect(read(deletion)).toEqual(deletion);
  expect(read({ ...deletion, version: 2 })).toBeUndefined();
  expect(read({ ...deletion, id: undefined })).toBeUndefined();
});

test('the copy of a session table follows sessions as they grow and merge', async () => {
  const table = sourceOf({
    window: 'SESSION ( 65 SECONDS , GRACE PERIOD 30 SECONDS )',
    fields: [key('K', 'STRING'), field('CT', 'BIGINT')],
  });
  expect(table.window).toEqual({ sizeMs: 65_000, advanceMs: 65_000, graceMs: 30_000, session: true });
  const session = (start, end, value) => {
    const bounds = Buffer.alloc(16);
    bounds.writeBigInt64BE(BigInt(end));
    bounds.writeBigInt64BE(BigInt(start), 8);
    return record(value, Buffer.concat([Buffer.from('ann'), bounds]));
  };
  const store = await Store.inMemory();
  await store.write(async (transaction) => {
    await createCopy(transaction, toRelation(table));
    // The deletion of the earlier session comes from another partition, and so may come last.
    for (const change of [session(1, 1, '{"CT":1}'), session(1, 9, '{"CT":2}'), session(1, 1, null)])
      await replaceRows(transaction, table, [change], { lastOffset: 0, streamTime: null });
  });
  expect(await store.rows('FROM a')).toEqual([{ WINDOWSTART: 1, WINDOWEND: 9, K: 'ann', CT: 2 }]);
  await store.close();
});
