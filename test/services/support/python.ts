import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { cachePath, installOnce, run } from './install.js';

/** Installs exactly the packages of `python/NAME.txt` on first use, and resolves to an environment in which `python3` finds them. */
export async function pythonWith(name) {
  const list = fileURLToPath(new URL(`python/${name}.txt`, import.meta.url));
  const digest = createHash('md5').update(readFileSync(list)).digest('hex').slice(0, 8);
  const folder = await installOnce(cachePath(`python/${name}-${digest}`), (partial) =>
    run('python3', ['-m', 'pip', 'install', '--quiet', '--no-compile', '--no-deps', '--target', partial, '-r', list]),
  );
  return { ...process.env, PYTHONPATH: folder };
}
