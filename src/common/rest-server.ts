import axios, { type AxiosInstance } from 'axios';
import { UsageError } from './errors.js';
import type { Setting } from './setting.js';
import { environmentName, type Settings } from './settings.js';

export interface RestServer {
  url: string;
  auth?: { username: string; password: string };
}

/** Reads `--NAME-url`, `--NAME-username` and the secret `NAME-password`. */
export function readRestServer(
  settings: Settings,
  address: Setting<string>,
  user: Setting<string | undefined>,
): RestServer {
  const url = settings.get(address);
  const parsed = URL.canParse(url) ? new URL(url) : undefined;
  const secret = address.name.replace(/url$/, 'password');
  const remedy = `Give --${user.name}, and set ${environmentName(secret)} or ${environmentName(secret)}_FILE.`;
  if (!parsed || !['http:', 'https:'].includes(parsed.protocol)) {
    throw new UsageError(`--${address.name} is not a web address.`, `Give one such as ${address.fallback}.`);
  }
  if (parsed.username || parsed.password)
    throw new UsageError(`--${address.name} cannot hold a user or password.`, remedy);
  const username = settings.get(user);
  if (username === undefined) return { url };
  const password = settings.secret(secret);
  if (password === undefined) throw new UsageError(`--${user.name} has no password.`, remedy);
  return { url, auth: { username, password } };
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

export function parseOrNothing(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
