import { existsSync, readFileSync } from 'node:fs';
import { messageOf, UsageError } from '../common/errors.js';
import { isObject } from '../common/json.js';
import { textSetting } from '../common/setting.js';
import type { SettingValues } from '../common/settings.js';
import { decodeUnicode } from '../common/unicode.js';
import { CONFIG_FILE } from '../pipeline/project.js';

export const CONFIG = textSetting('config', 'FILE', `A YAML or JSON file of these settings (default: ${CONFIG_FILE})`);

export interface ConfigFile {
  path: string;
  values: SettingValues;
}

export async function readConfigFile(given: string | undefined): Promise<ConfigFile | undefined> {
  if (given === undefined && !existsSync(CONFIG_FILE)) return undefined;
  const path = given ?? CONFIG_FILE;
  const { parse } = await import('yaml');
  let document: unknown;
  try {
    // Every value stays text, as a flag's is: `lang: no` is Norwegian, and `track: 007` keeps its zeros.
    document =
      parse(decodeUnicode(readFileSync(path)).replace(/\r+\n?/g, '\n'), { schema: 'failsafe', prettyErrors: true }) ||
      {};
  } catch (cause) {
    const [reason] = messageOf(cause).split(/:?\n/);
    throw new UsageError(
      `The config file ${path} cannot be read: ${reason}.`,
      'Mend it, or name another with --config.',
    );
  }
  if (!isObject(document))
    throw new UsageError(`${path} does not hold settings.`, 'Write one "name: value" on each line.');
  for (const [name, value] of Object.entries(document)) {
    if ([value].flat().every((item) => typeof item === 'string' && item !== '')) continue;
    throw new UsageError(
      `"${name}" in ${path} needs a value or a list of values.`,
      'Put quotes around a value that starts with # or @, or that holds a colon and a space.',
    );
  }
  return { path, values: document as SettingValues };
}
