// npm's `prepare`, the only script that runs for both `npm pack` and an install from git. It makes dist/ afresh.
import { rmSync } from 'node:fs';
import { resolve, sep } from 'node:path';
import { projectPath } from './data-file.mjs';

const { npm_command, npm_config_global, INIT_CWD = '' } = process.env;
// npm also runs this after installing a checkout's own dependencies, where nothing is being packed.
const isOwnInstall =
  ['ci', 'install'].includes(npm_command) &&
  npm_config_global !== 'true' &&
  `${resolve(INIT_CWD)}${sep}`.startsWith(projectPath(''));

if (!isOwnInstall) {
  rmSync(projectPath('dist'), { recursive: true, force: true });
  await import('./ready.mjs');
  await import('./build-declarations.mjs');
}
