// Files under dist/data take a second or two to make and rarely change, so the build keeps them.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';

export const projectPath = (relative) => fileURLToPath(new URL(`../${relative}`, import.meta.url));

/** Writes what `make` returns to dist/data/NAME, unless that was last made from the same `inputs`. */
export async function buildDataFile(name, inputs, make) {
  const path = projectPath(`dist/data/${name}`);
  const stampPath = `${path}.inputs`;
  const stamp = inputs
    .reduce((sum, input) => sum.update(readFileSync(projectPath(input))), createHash('sha256'))
    .digest('hex');
  if (existsSync(path) && existsSync(stampPath) && readFileSync(stampPath, 'utf8') === stamp) return;
  mkdirSync(dirname(path), { recursive: true });
  const partial = `${path}.${process.pid}.partial`;
  writeFileSync(partial, await make());
  renameSync(partial, path);
  writeFileSync(stampPath, stamp);
}
