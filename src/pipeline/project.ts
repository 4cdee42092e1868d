import { cpSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { messageOf, WarbleError } from '../common/errors.js';
import type { Log } from '../common/monitor.js';
import { packagePath } from '../common/paths.js';
import type { Settings } from '../common/settings.js';
import { KSQL } from './settings.js';

export const CONFIG_FILE = 'warble.yaml';
const SQL_FOLDER = 'ksql';
const COPIED = [SQL_FOLDER, 'connectors', 'docker-compose.yml'];

const CONFIG = `# Each key is a flag of "warble run --help", without its dashes. Flags and WARBLE_* variables win over this file.
# Secrets go in the environment. With nothing set here, Warble runs a synthetic stream.

# input: [posts.jsonl]
# source: [bluesky]
# track: [coffee, "#tea", flat white]
# lang: [en]

# model: linear
# sink: ["parquet:out"]
# retain: 30d
# port: 3000
`;

/** The SQL that a run uses. */
export function sqlFolder(settings: Settings): string {
  return settings.get(KSQL) ?? (existsSync(SQL_FOLDER) ? SQL_FOLDER : packagePath(SQL_FOLDER));
}

/** The SQL that the user may change. An upgrade would replace the installed copy, so it is copied out first. */
export function ownSqlFolder(settings: Settings, log: Log): string {
  const folder = sqlFolder(settings);
  if (settings.has(KSQL) || folder === SQL_FOLDER) return folder;
  cpSync(folder, SQL_FOLDER, { recursive: true });
  log.info(`Copied Warble's SQL to ${SQL_FOLDER}, which runs in this directory now use.`);
  return SQL_FOLDER;
}

/** Writes what is missing of a project, and leaves alone whatever is there. */
export function initProject(folder: string): { written: string[]; kept: string[] } {
  const home = `WARBLE_HOME='${resolve(packagePath('.'))}'`;
  const texts = {
    [CONFIG_FILE]: CONFIG,
    '.env': readFileSync(packagePath('.env.example'), 'utf8').replace(/^#WARBLE_HOME=.*$/m, () => home),
    '.gitignore': '.env\n.warble/\nnode_modules/\n',
    '.gitattributes': '*.sql text eol=lf\n',
  };
  const names = [...Object.keys(texts), ...COPIED];
  const kept = names.filter((name) => existsSync(join(folder, name)));
  const written = names.filter((name) => !kept.includes(name));
  try {
    mkdirSync(folder, { recursive: true });
    for (const [name, text] of Object.entries(texts))
      if (written.includes(name)) writeFileSync(join(folder, name), text);
    for (const name of COPIED)
      if (written.includes(name)) cpSync(packagePath(name), join(folder, name), { recursive: true });
  } catch (cause) {
    throw new WarbleError(
      `The project cannot be written to ${folder} (${messageOf(cause)}).`,
      'Name a folder that you can write to.',
    );
  }
  return { written, kept };
}
