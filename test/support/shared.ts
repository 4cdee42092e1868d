import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe } from 'vitest';

/** Real posts and recordings, which are kept beside the project and never in it. */
export const sharedPath = (relative = '') => fileURLToPath(new URL(`../../../shared/${relative}`, import.meta.url));

export function describeWithShared(name, body) {
  if (existsSync(sharedPath('data'))) return describe(name, body);
  console.warn(`Skipped, as ../shared is missing: ${name}`);
  return describe.skip(name, () => describe.todo('needs ../shared'));
}
