import { readFileSync } from 'node:fs';
import { messageOf, UsageError, WarbleError } from './errors.js';
import { keyOf, type Setting } from './setting.js';

type Scalar = string | number | boolean;
/** Values as flags give them, by name, or as a config file does, by key. */
export type SettingValues = Readonly<Record<string, Scalar | readonly Scalar[] | undefined>>;
type Environment = Readonly<Record<string, string | undefined>>;

export function environmentName(name: string): string {
  return `WARBLE_${name.toUpperCase().replaceAll('-', '_')}`;
}

/** Finds each setting's value: a flag wins over the environment, which wins over the config file. */
export class Settings {
  constructor(
    private readonly flags: SettingValues = {},
    private readonly environment: Environment = process.env,
    private readonly file: { path: string; values: SettingValues } = { path: '', values: {} },
  ) {}

  get<T>(setting: Setting<T>): T {
    const given = this.find(setting);
    if (!given) return setting.fallback;
    try {
      return setting.parse(given.values);
    } catch (cause) {
      throw new UsageError(`${given.origin} cannot be "${given.values.join(', ')}".`, `Give ${messageOf(cause)}.`);
    }
  }

  /** Reports a wrong value now, rather than when some part first reads it. */
  check(settings: readonly Setting<unknown>[]): void {
    for (const setting of settings) this.get(setting);
  }

  /** Whether the user gave this setting at all. */
  has(setting: Setting<unknown>): boolean {
    return this.find(setting) !== undefined;
  }

  /** Secrets are never flags or config keys: they come from `WARBLE_NAME`, or the file that `WARBLE_NAME_FILE` names. */
  secret(name: string): string | undefined {
    const variable = environmentName(name);
    const path = this.environment[`${variable}_FILE`];
    if (this.environment[variable] || !path) return this.environment[variable]?.trim() || undefined;
    try {
      return readFileSync(path, 'utf8').trim() || undefined;
    } catch (cause) {
      throw new WarbleError(
        `${variable}_FILE names a file that cannot be read (${messageOf(cause)}).`,
        'Point it at a file that holds only the secret.',
      );
    }
  }

  private find(setting: Setting<unknown>): { origin: string; values: string[] } | undefined {
    const { name, repeatable } = setting;
    const key = keyOf(setting);
    const variable = environmentName(key);
    // Compose passes unset variables as empty strings. Commas and spaces have meanings inside values.
    const fromEnvironment = this.environment[variable] || undefined;
    const candidates = [
      [`--${name}`, this.flags[name]],
      [variable, repeatable ? fromEnvironment?.split(';').filter(Boolean) : fromEnvironment],
      [`"${key}" in ${this.file.path}`, this.file.values[key]],
    ] as const;
    const [origin, value] = candidates.find(([, candidate]) => candidate !== undefined) ?? [];
    return origin === undefined ? undefined : { origin, values: [value].flat().map(String) };
  }
}
