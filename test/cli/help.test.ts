import { expect, test } from 'vitest';
import { command } from '../../src/cli/commands/run.js';
import { groupSettings, OTHER_FLAGS } from '../../src/cli/help-groups.js';
import { warble } from '../support/cli.js';

test('every flag of "run" has a heading', () => {
  const grouped = groupSettings(command.settings, command.helpGroups);
  expect(grouped.length).toBe(new Set(command.settings).size);
  expect(grouped.filter(([heading]) => heading === OTHER_FLAGS).map(([, { name }]) => name)).toEqual([]);
});

test('its help starts with the common flags, and fits 80 columns', async () => {
  const { stdout } = await warble(['run', '--help']);
  expect(stdout).toMatch(/page\n\nCommon:\n +--source.*--port.*\nFiles:\n.*\nKafka and ksqlDB:\n/s);
  expect(stdout.split('\n').filter((line) => line.length > 80 || line.includes('[object'))).toEqual([]);
});
