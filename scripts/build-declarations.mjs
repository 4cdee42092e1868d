// Puts the library's type declarations in dist/: index.d.ts and what it imports, as nothing else is public.
import { spawnSync } from 'node:child_process';
import { copyFileSync, existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { projectPath } from './data-file.mjs';

const emitted = mkdtempSync(join(tmpdir(), 'warble-types-'));
try {
  // The compiler leaves out each file that it cannot describe, which is a failure only if the library needs that file.
  const { stdout, stderr } = spawnSync(
    process.execPath,
    ['node_modules/typescript/bin/tsc', '--project', 'tsconfig.declarations.json', '--outDir', emitted],
    { cwd: projectPath(''), encoding: 'utf8' },
  );
  const needed = new Set(['index.d.ts']);
  for (const file of needed) {
    const path = join(emitted, file);
    if (!existsSync(path)) throw new Error(`TypeScript did not write ${file}:\n${stdout}${stderr}`);
    for (const [, module] of readFileSync(path, 'utf8').matchAll(/(?:from |import\()['"](\..+?)\.js['"]/g))
      needed.add(join(dirname(file), `${module}.d.ts`));
    copyFileSync(path, projectPath(`dist/${file}`));
  }
} finally {
  rmSync(emitted, { recursive: true, force: true });
}
