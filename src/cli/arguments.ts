import { CommanderError, Option, Command as Parser } from 'commander';
import { UsageError } from '../common/errors.js';
import { packageVersion } from '../common/paths.js';
import { keyOf, type Setting } from '../common/setting.js';
import { environmentName, Settings, type SettingValues } from '../common/settings.js';
import type { Command } from './command.js';
import { CONFIG, type ConfigFile, readConfigFile } from './config-file.js';
import { groupSettings, OTHER_FLAGS } from './help-groups.js';
import { COMMANDS, loadCommand } from './registry.js';

export interface Invocation {
  command: Command;
  args: string[];
  settings: Settings;
}

const LONGEST_CHOICES = 15;

const FOOTER = `
Each flag can also be a key of the config file, or a variable:
--data is "data", and ${environmentName('data')}.`;

/** What to run, or the exit code when help, the version or a usage error has been printed instead. */
export async function parseCommandLine(argv: readonly string[]): Promise<Invocation | number> {
  const program = new Parser('warble')
    .description('Real-time analytics for social posts')
    .version(packageVersion())
    .enablePositionalOptions()
    .exitOverride();
  const parsers = new Map(
    Object.entries(COMMANDS).map(([name, [summary]]) => [name, program.command(name).description(summary)]),
  );

  const name = argv[argv[0] === 'help' ? 1 : 0] ?? '';
  const parser = parsers.get(name);
  const command = parser && (await loadCommand(name));
  const accepted = [...new Set([...(command?.settings ?? []), CONFIG])];
  const flags: Record<string, string[]> = {};
  if (command?.arguments) parser?.arguments(command.arguments);
  parser?.addHelpText('after', FOOTER).showHelpAfterError(`See "warble ${name} --help".`);
  const groups = command?.helpGroups;
  if (groups) parser?.optionsGroup(`${OTHER_FLAGS}:`).helpOption(true);
  for (const [heading, setting] of groupSettings(accepted, groups ?? {})) {
    if (groups) parser?.optionsGroup(`${heading}:`);
    parser?.addOption(toOption(setting)).on(`option:${setting.name}`, (value?: string) => {
      flags[setting.name] = [...(flags[setting.name] ?? []), value ?? 'true'];
    });
  }

  try {
    program.parse(argv, { from: 'user' });
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
    throw error;
  }
  if (!command || !parser) return 2;
  return { command, args: parser.args, settings: await resolveSettings(flags, accepted) };
}

function toOption({ name, key, placeholder, help, fallback, repeatable }: Setting<unknown>): Option {
  const isPlain = typeof fallback !== 'object' || Array.isArray(fallback);
  const shown = placeholder && placeholder !== 'DURATION' && isPlain && String(fallback ?? '');
  // A long list of choices would push every flag's words off a narrow terminal.
  const isLong = placeholder?.includes('|') && placeholder.length > LONGEST_CHOICES;
  const notes = [
    isLong && `one of ${placeholder?.replaceAll('|', ', ')}`,
    repeatable && 'repeatable',
    shown && !help.includes('default') && `default: ${shown}`,
    key && `config key and variable: ${key}, ${environmentName(key)}`,
  ].filter(Boolean);
  return new Option(
    placeholder ? `--${name} <${isLong ? 'CHOICE' : placeholder}>` : `--${name}`,
    notes.length > 0 ? `${help} (${notes.join('; ')})` : help,
  );
}

async function resolveSettings(flags: SettingValues, accepted: readonly Setting<unknown>[]): Promise<Settings> {
  const file = await readConfigFile(new Settings(flags).get(CONFIG));
  if (file) await refuseUnknownKeys(file, accepted);
  const settings = new Settings(flags, process.env, file);
  settings.check(accepted);
  return settings;
}

/** One file serves every command, so a key is wrong only if no command knows it. */
async function refuseUnknownKeys({ path, values }: ConfigFile, accepted: readonly Setting<unknown>[]): Promise<void> {
  const without = (keys: string[], known: readonly Setting<unknown>[]): string[] =>
    keys.filter((key) => !known.some((setting) => keyOf(setting) === key));
  let unknown = without(Object.keys(values), accepted);
  for (const name of Object.keys(COMMANDS)) {
    if (unknown.length > 0) unknown = without(unknown, (await loadCommand(name)).settings);
  }
  if (unknown.length === 0) return;
  throw new UsageError(
    `"${unknown[0]}" in ${path} is not a setting.`,
    'Keys are flags without their dashes: see "warble run --help". Secrets go in the environment.',
  );
}
