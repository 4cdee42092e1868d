import { expect, test } from 'vitest';
import { UsageError } from '../../src/common/errors.js';
import { durationSetting, listSetting, numberSetting } from '../../src/common/setting.js';
import { Settings } from '../../src/common/settings.js';
import { tempFile } from '../support/fixtures.js';

const SIZE = numberSetting('batch-size', '', 5, { min: 1, whole: true });
const file = { path: 'warble.yaml', values: { 'batch-size': '3' } };

test('a flag wins over the environment, which wins over the config file', () => {
  expect(new Settings({ 'batch-size': 1 }, { WARBLE_BATCH_SIZE: '2' }, file).get(SIZE)).toBe(1);
  expect(new Settings({}, { WARBLE_BATCH_SIZE: '2' }, file).get(SIZE)).toBe(2);
  expect(new Settings({}, { WARBLE_BATCH_SIZE: '' }, file).get(SIZE)).toBe(3);
  expect(new Settings({}, {}).get(SIZE)).toBe(5);
});

test('a wrong value is a usage error that says where it came from', () => {
  const read = () => new Settings({}, { WARBLE_BATCH_SIZE: '1.5' }).get(SIZE);
  expect(read).toThrow(UsageError);
  expect(read).toThrow('WARBLE_BATCH_SIZE cannot be "1.5". Give a whole number of at least 1.');
});

test('semicolons separate a list in the environment', () => {
  expect(new Settings({}, { WARBLE_TRACK: 'a b,c;d' }).get(listSetting('track', '', ''))).toEqual(['a b,c', 'd']);
});

test('a duration needs its unit', () => {
  const RETAIN = durationSetting('retain', '', undefined);
  expect(new Settings({ retain: '30d' }, {}).get(RETAIN)).toBe(30 * 86_400_000);
  expect(() => new Settings({ retain: '30' }, {}).get(RETAIN)).toThrow('30d');
});

test('a secret comes from the environment or a file, and never from a flag', () => {
  expect(new Settings({}, { WARBLE_KEY: 'a' }).secret('key')).toBe('a');
  expect(new Settings({}, { WARBLE_KEY_FILE: tempFile('key', 'b\n') }).secret('key')).toBe('b');
  expect(new Settings({ key: 'c' }, {}).secret('key')).toBeUndefined();
});
