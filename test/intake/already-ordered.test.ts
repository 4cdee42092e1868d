import { expect, test } from 'vitest';
import { isAlreadyOrdered } from '../../src/intake/already-ordered.js';
import { listInputs } from '../../src/sources/files/index.js';
import { T0, tempFile } from '../support/fixtures.js';

const line = (ms, text = '') => `{"CreatedAt":${T0 + ms},"Id":"${ms}","Text":"${text}"}\n`;
const many = Array.from({ length: 5000 }, (_, index) => line(index, 'a'.repeat(500)));
const check = async (...files) =>
  isAlreadyOrdered(await listInputs(files.map((text) => tempFile('posts.jsonl', text))), new AbortController().signal);

test.each([
  ['equal and rising times', true, [line(1) + line(1) + line(2).trim()]],
  ['files that follow each other', true, [line(1), line(2)]],
  ['more than is read at once', true, [many.join('')]],
  ['a last line that goes back', false, [many.join('') + line(4998).trim()]],
  ['files that overlap', false, [line(1) + line(3), line(2)]],
  ['a line of another shape', false, [`${line(1)}{"delete":{}}\n${line(2)}`]],
  ['a time in seconds', false, ['{"CreatedAt":1704067200,"Id":"1","Text":""}\n']],
  ['a time with a fraction', false, [`{"CreatedAt":${T0}.5,"Id":"1","Text":""}\n`]],
  ['a line too long to look past', false, [line(1, 'a'.repeat(2 ** 21)) + line(0)]],
])('%s: %s', async (_, expected, files) => {
  expect(await check(...files)).toBe(expected);
});

test('leaves a pipe unread', async () => {
  expect(await isAlreadyOrdered([{ path: '-', size: undefined }], new AbortController().signal)).toBe(false);
});
