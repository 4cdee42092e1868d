import { DAY, HOUR, MINUTE, SECOND } from './time.js';

/** One knob, declared beside the code that reads it. It is `--name`, `WARBLE_NAME`, and `name` in the config file. */
export interface Setting<T> {
  readonly name: string;
  /** Takes the place of `name` in the variable and the config file, where another command has a flag of that name. */
  readonly key?: string;
  readonly help: string;
  /** What the help shows after the flag. A toggle has none. */
  readonly placeholder?: string;
  readonly repeatable?: boolean;
  readonly fallback: T;
  /** Reads the values given, in order. Throws an `Error` whose message says what it expected. */
  parse(values: readonly string[]): T;
}

export const keyOf = ({ key, name }: Setting<unknown>): string => key ?? name;

function single<T>(
  name: string,
  placeholder: string,
  help: string,
  fallback: T,
  read: (text: string) => T,
): Setting<T> {
  return { name, placeholder, help, fallback, parse: (values) => read(values.at(-1) ?? '') };
}

export function textSetting<Fallback extends string | undefined = undefined>(
  name: string,
  placeholder: string,
  help: string,
  fallback?: Fallback,
): Setting<string | Fallback> {
  return single<string | Fallback>(name, placeholder, help, fallback as Fallback, (text) => {
    if (text === '') throw new Error('a value');
    return text;
  });
}

export function listSetting(
  name: string,
  placeholder: string,
  help: string,
  fallback: string[] = [],
): Setting<string[]> {
  return { name, placeholder, help, fallback, repeatable: true, parse: (values) => [...values] };
}

export function numberSetting<Fallback extends number | undefined>(
  name: string,
  help: string,
  fallback: Fallback,
  { min = 0, max = Number.POSITIVE_INFINITY, whole = false } = {},
): Setting<number | Fallback> {
  return single<number | Fallback>(name, 'N', help, fallback, (text) => {
    const value = text.trim() === '' ? Number.NaN : Number(text);
    if (Number.isFinite(value) && value >= min && value <= max && (!whole || Number.isInteger(value))) return value;
    const range = Number.isFinite(max) ? `from ${min} to ${max}` : `of at least ${min}`;
    throw new Error(`a ${whole ? 'whole ' : ''}number ${range}`);
  });
}

const UNITS: Record<string, number> = { ms: 1, s: SECOND, m: MINUTE, h: HOUR, d: DAY, w: 7 * DAY };

/** A length of time such as `90s` or `30d`, in milliseconds. */
export function durationSetting<Fallback extends number | undefined>(
  name: string,
  help: string,
  fallback: Fallback,
): Setting<number | Fallback> {
  return single<number | Fallback>(name, 'DURATION', help, fallback, (text) => {
    const [, amount, unit = ''] = /^(\d+(?:\.\d+)?) ?(ms|[smhdw])$/.exec(text.trim()) ?? [];
    const ms = Math.round(Number(amount) * (UNITS[unit] ?? Number.NaN));
    if (ms > 0) return ms;
    throw new Error('a length of time such as 500ms, 90s, 10m, 12h or 30d');
  });
}

export function choiceSetting<const Choice extends string, Fallback extends Choice | undefined>(
  name: string,
  choices: readonly Choice[],
  help: string,
  fallback: Fallback,
): Setting<Choice | Fallback> {
  return single<Choice | Fallback>(name, choices.join('|'), help, fallback, (text) => {
    const choice = choices.find((candidate) => candidate === text);
    if (choice === undefined) throw new Error(`one of ${choices.join(', ')}`);
    return choice;
  });
}

export function toggleSetting(name: string, help: string): Setting<boolean> {
  const parse = (values: readonly string[]): boolean => {
    const text = values.at(-1) ?? '';
    if (/^(true|yes|on|1)$/i.test(text)) return true;
    if (/^(false|no|off|0)$/i.test(text)) return false;
    throw new Error('true or false');
  };
  return { name, help, fallback: false, parse };
}
