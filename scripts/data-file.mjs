// Files under dist/data take a second or two to make and rarely change, so the build keeps them.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';

export const projectPath = (relative) => fileURLToPath(new URL(`../${relative}`, import.meta.url));

/**
 * Writes the `contents` that `make` returns to dist/data/NAME, unless that was last made from the same `inputs`.
 * Either way it resolves to the `packages` that `make` returned: the folders of those whose work is in the file.
 */
export async function buildDataFile(name, inputs, make) {
  const path = projectPath(`dist/data/${name}`);
  const stampPath = `${path}.inputs`;
  const digest = inputs
    .reduce((sum, input) => sum.update(readFileSync(projectPath(input))), createHash('sha256'))
    .digest('hex');
  const [madeFrom, ...kept] = existsSync(stampPath) ? readFileSync(stampPath, 'utf8').split('\n') : [];
  if (existsSync(path) && madeFrom === digest) return kept;
  const { contents, packages } = await make();
  mkdirSync(dirname(path), { recursive: true });
  const partial = `${path}.${process.pid}.partial`;
  writeFileSync(partial, contents);
  renameSync(partial, path);
  writeFileSync(stampPath, [digest, ...packages].join('\n'));
  return packages;
}
