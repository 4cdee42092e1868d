import axios, { type AxiosInstance } from 'axios';
import { UsageError } from './errors.js';
import { type Login, readLogin } from './login.js';
import type { Setting } from './setting.js';
import { environmentName, type Settings } from './settings.js';

export interface RestServer {
  url: string;
  auth?: Login;
}

/** Reads `--NAME-url`, `--NAME-username` and the secret `NAME-password`. */
export function readRestServer(
  settings: Settings,
  address: Setting<string>,
  user: Setting<string | undefined>,
): RestServer {
  const url = settings.get(address);
  const parsed = URL.canParse(url) ? new URL(url) : undefined;
  if (!parsed || !['http:', 'https:'].includes(parsed.protocol)) {
    throw new UsageError(`--${address.name} is not a web address.`, `Give one such as ${address.fallback}.`);
  }
  if (parsed.username || parsed.password) {
    const variable = environmentName(address.name.replace(/url$/, 'password'));
    throw new UsageError(
      `--${address.name} cannot hold a user or password.`,
      `Give --${user.name}, and set ${variable} or ${variable}_FILE.`,
    );
  }
  const auth = readLogin(settings, user);
  return auth ? { url, auth } : { url };
}

/** A client that gives every answer back as text, whatever its status, and takes the password to no other address. */
export function createRestClient({ url, auth }: RestServer, timeout: number): AxiosInstance {
  const headers = { Accept: 'application/json' };
  return axios.create({
    baseURL: url,
    auth,
    timeout,
    headers,
    maxRedirects: 0,
    responseType: 'text',
    validateStatus: null,
  });
}
