// npm's `prepare`, the only script that runs for both `npm pack` and an install from git. It makes dist/ afresh.
import { rmSync } from 'node:fs';
import { resolve, sep } from 'node:path';
import { projectPath } from './data-file.mjs';

const { npm_command, npm_config_global, INIT_CWD = '', _PACOTE_NO_PREPARE_: gitUrl } = process.env;
const isGlobal = npm_config_global === 'true';

// To build a git dependency, npm runs a second npm, which inherits --global and so replaces the folder that the first
// is still filling. What is left is broken, often with no error.
if (isGlobal && gitUrl) {
  console.error('npm cannot install Warble globally straight from git. Pack it first:');
  console.error(`  npm install --global "$(npm pack --silent '${gitUrl.split('\n').at(-1)}')"`);
  process.exit(1);
}

// npm also runs this after installing a checkout's own dependencies, where nothing is being packed.
const isOwnInstall =
  ['ci', 'install'].includes(npm_command) && !isGlobal && `${resolve(INIT_CWD)}${sep}`.startsWith(projectPath(''));

if (!isOwnInstall) {
  rmSync(projectPath('dist'), { recursive: true, force: true });
  await import('./ready.mjs');
  await import('./build-declarations.mjs');
}
