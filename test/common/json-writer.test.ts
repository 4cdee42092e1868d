import { expect, test } from 'vitest';
import { JsonWriter } from '../../src/common/json-writer.js';
import { seeded } from '../engines/embedded/support.js';

function written(shape, ...objects) {
  const writer = new JsonWriter(shape);
  for (const object of objects) writer.line(object);
  return new TextDecoder('utf-8', { fatal: true }).decode(writer.take());
}

test("writes the shape's fields in the shape's order, and no undefined or unknown one", () => {
  const shape = { a: 'VARCHAR', 'é"': { b: 'BOOLEAN' }, list: [{ n: 'INTEGER' }], map: 'MAP(VARCHAR, INTEGER)' };
  const object = { map: { k: 1 }, list: [{ n: 0, x: 1 }, {}, null], other: 1, 'é"': { b: false }, a: null };
  expect(written(shape, object, { 'é"': { b: true }, a: undefined }, {})).toBe(
    '{"a":null,"é\\"":{"b":false},"list":[{"n":0},{},null],"map":{"k":1}}\n{"é\\"":{"b":true}}\n{}\n',
  );
});

test.each([0, 9, 10, 99, 100, 1e15 - 1, 1e15, 2 ** 53 - 1, -1, 0.5, 1e21, Number.NaN])(
  'writes %d as JSON does',
  (n) => {
    expect(written({ n: 'DOUBLE' }, { n })).toBe(`${JSON.stringify({ n })}\n`);
  },
);

test('keeps every digit of a bigint', () => {
  expect(written({ n: 'BIGINT' }, { n: 2n ** 62n + 1n })).toBe('{"n":4611686018427387905}\n');
});

test('any text is read back the same, but for halves of emoji', () => {
  const random = seeded(1);
  const units = [0, 9, 10, 31, 32, 34, 92, 127, 128, 0x7ff, 0x800, 0x2028, 0xd83d, 0xdc26, 0xffff];
  const texts = Array.from({ length: 2000 }, (_, index) =>
    String.fromCharCode(...Array.from({ length: index === 7 ? 50_000 : random(9) }, () => units[random(units.length)])),
  );
  const lines = written({ text: 'VARCHAR' }, ...texts.map((text) => ({ text }))).split('\n');
  expect(lines.slice(0, -1).map((line) => JSON.parse(line).text)).toEqual(texts.map((text) => text.toWellFormed()));
});
