import { expect } from 'vitest';
import { parseCommandLine } from '../../../src/cli/arguments.js';
import { COMMANDS, loadCommand } from '../../../src/cli/registry.js';
import { environmentName, Settings } from '../../../src/common/settings.js';

/** Checks a container's arguments and variables with the real parser, and runs nothing. */
export async function expectAccepted(args, environment = {}) {
  expect(await parseCommandLine(args), `warble ${args.join(' ')}`).toHaveProperty('command');
  const commands = await Promise.all(Object.keys(COMMANDS).map(loadCommand));
  const known = commands.flatMap(({ settings }) => settings);
  for (const name of Object.keys(environment).filter((key) => key.startsWith('WARBLE_'))) {
    const setting = known.find((candidate) => environmentName(candidate.name) === name);
    expect(setting, `${name} is a setting`).toBeDefined();
    new Settings({}, environment).get(setting);
  }
}
