import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { messageOf, WarbleError } from '../common/errors.js';
import { isObject } from '../common/json.js';
import { packagePath } from '../common/paths.js';
import type { Settings } from '../common/settings.js';
import { decodeUnicode } from '../common/unicode.js';
import { CONNECTORS } from './settings.js';

export type ConnectorConfig = Record<string, string>;

export interface ConnectorFile {
  name: string;
  path: string;
  /** With `name` in it, as Kafka Connect stores it. */
  config: ConnectorConfig;
}

const SHAPE = 'Write JSON such as {"name": "posts", "config": {"connector.class": "...", "tasks.max": "1"}}.';

/** As part of a URL, an empty name or a dot would mean another resource. */
export const isUsableName = (name: string): boolean => !/^\.*$/.test(name);

export function connectorsFolder(settings: Settings): string {
  return settings.get(CONNECTORS) ?? (existsSync('connectors') ? 'connectors' : packagePath('connectors'));
}

/** Each JSON file of the folder is one connector: `{name, config}`, or a bare config that is named after its file. */
export function readConnectors(folder: string): ConnectorFile[] {
  const connectors = listFiles(folder).map((file) => readConnector(join(folder, file)));
  for (const connector of connectors) {
    const first = connectors.find(({ name }) => name === connector.name);
    if (first === connector) continue;
    throw new WarbleError(
      `${first?.path} and ${connector.path} both define "${connector.name}".`,
      'Rename one of them.',
    );
  }
  return connectors;
}

function listFiles(folder: string): string[] {
  try {
    // Other formats are listed so that they are refused, rather than silently never applied.
    return readdirSync(folder)
      .filter((file) => /^[^.].*\.(json|properties|ya?ml)$/i.test(file))
      .sort();
  } catch (cause) {
    throw new WarbleError(
      `The connectors folder ${folder} cannot be read (${messageOf(cause)}).`,
      'Give --connectors a folder with a JSON file for each connector.',
    );
  }
}

function readConnector(path: string): ConnectorFile {
  const document = readJson(path);
  const given = isObject(document) && isObject(document.config) ? document.config : document;
  if (!isObject(document) || !isObject(given) || !given['connector.class']) {
    throw new WarbleError(`${path} has no "connector.class".`, SHAPE);
  }
  const config = Object.fromEntries(
    Object.entries(given).map(([key, value]) => {
      if (typeof value === 'string' || typeof value === 'boolean' || Number.isSafeInteger(value))
        return [key, String(value)];
      throw new WarbleError(
        `"${key}" in ${path} is not text.`,
        'Put it in quotes, with commas between the items of a list.',
      );
    }),
  );
  const name = String(document.name ?? config.name ?? basename(path).replace(/\.json$/i, '')).trim();
  if (!isUsableName(name)) throw new WarbleError(`${path} gives its connector no usable name.`, SHAPE);
  return { name, path, config: { ...config, name } };
}

function readJson(path: string): unknown {
  try {
    return JSON.parse(decodeUnicode(readFileSync(path)));
  } catch (cause) {
    // The parser's own message quotes the file, which may hold a secret.
    const where = /at position \d+/.exec(messageOf(cause))?.[0] ?? '';
    const reason = cause instanceof SyntaxError ? `it is not valid JSON ${where}`.trim() : messageOf(cause);
    throw new WarbleError(`${path} cannot be read: ${reason}.`, SHAPE);
  }
}
