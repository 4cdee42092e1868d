import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { messageOf, WarbleError } from './errors.js';

/** Looks beside Warble, then in the user's project. `NODE_PATH` counts for both. */
export function findOptional(name: string): string | undefined {
  for (const from of [import.meta.url, join(process.cwd(), 'package.json')]) {
    try {
      return createRequire(from).resolve(name);
    } catch {
      // Not installed there.
    }
  }
  return undefined;
}

/** Loads a package that the default install leaves out. `Module` describes the part of it that the caller uses. */
export async function loadOptional<Module>(name: string, neededBy: string): Promise<Module> {
  const path = findOptional(name);
  if (!path) {
    throw new WarbleError(`${neededBy} needs the package ${name}, which is not installed.`, `Run: npm install ${name}`);
  }
  try {
    const loaded: { default?: object } = await import(pathToFileURL(path).href);
    // Node cannot always see a CommonJS package's named exports.
    return { ...loaded.default, ...loaded } as Module;
  } catch (cause) {
    throw new WarbleError(`${name} is installed but did not load: ${messageOf(cause)}.`, `Run: npm rebuild ${name}`, {
      cause,
    });
  }
}
