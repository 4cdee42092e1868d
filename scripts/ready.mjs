// Installs and builds whatever is missing or stale, so that a fresh clone needs no set-up step.
import { spawnSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const changedAt = (path) => statSync(join(root, path), { throwIfNoEntry: false })?.mtimeMs ?? 0;

function run(command, args, options) {
  // Standard output belongs to the command that the user asked for.
  const { status } = spawnSync(command, args, { cwd: root, stdio: ['ignore', 2, 2], ...options });
  if (status !== 0) process.exit(1);
}

// npm writes its two lockfiles moments apart, in either order.
if (changedAt('package-lock.json') > changedAt('node_modules/.package-lock.json') + 5000) {
  console.error('Installing dependencies...');
  run('npm', ['ci', '--include=dev', '--ignore-scripts', '--no-audit'], { shell: process.platform === 'win32' });
}

const builtAt = changedAt('dist/.built');
const inputs = ['src', 'scripts'].flatMap((folder) =>
  ['', ...readdirSync(join(root, folder), { recursive: true })].map((file) => join(folder, file)),
);
if ([...inputs, 'package-lock.json'].some((file) => changedAt(file) > builtAt)) {
  run(process.execPath, ['scripts/build.mjs']);
}
