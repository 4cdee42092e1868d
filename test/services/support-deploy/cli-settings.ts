import { expect } from 'vitest';
// From dist/, as Vitest cannot follow the way in which commands are loaded.
import { parseCommandLine } from '../../../dist/cli/arguments.js';
import { COMMANDS, loadCommand } from '../../../dist/cli/registry.js';
import { keyOf } from '../../../dist/common/setting.js';
import { environmentName, Settings } from '../../../dist/common/settings.js';

/** Checks a container's arguments and variables with the real parser, and runs nothing. */
export async function expectAccepted(args, environment = {}) {
  expect(await parseCommandLine(args), `warble ${args.join(' ')}`).toHaveProperty('command');
  const commands = await Promise.all(Object.keys(COMMANDS).map(loadCommand));
  const known = commands.flatMap(({ settings }) => settings);
  for (const name of Object.keys(environment).filter((key) => key.startsWith('WARBLE_'))) {
    const setting = known.find((candidate) => environmentName(keyOf(candidate)) === name);
    expect(setting, `${name} is a setting`).toBeDefined();
    new Settings({}, environment).get(setting);
  }
}
