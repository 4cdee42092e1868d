import { UsageError } from './errors.js';
import type { Setting } from './setting.js';
import { environmentName, type Settings } from './settings.js';

export interface Login {
  username: string;
  password: string;
}

/** Reads `--NAME-username` and the secret `NAME-password`. */
export function readLogin(settings: Settings, user: Setting<string | undefined>): Login | undefined {
  const username = settings.get(user);
  if (username === undefined) return undefined;
  const secret = user.name.replace(/username$/, 'password');
  const password = settings.secret(secret);
  if (password !== undefined) return { username, password };
  const variable = environmentName(secret);
  throw new UsageError(`--${user.name} has no password.`, `Set ${variable} or ${variable}_FILE.`);
}
