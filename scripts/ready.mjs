// Installs and builds whatever is missing or stale, so that a fresh clone needs no set-up step.
import { spawnSync } from 'node:child_process';
import { readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { projectPath } from './data-file.mjs';

const changedAt = (path) => statSync(projectPath(path), { throwIfNoEntry: false })?.mtimeMs ?? 0;
const isWindows = process.platform === 'win32';

function run(command, args, options) {
  // Standard output belongs to the command that the user asked for.
  const { status, error } = spawnSync(command, args, { cwd: projectPath(''), stdio: ['ignore', 2, 2], ...options });
  if (error) console.error(`${command} did not start: ${error.message}`);
  if (status !== 0) process.exit(1);
}

// npm writes its two lockfiles moments apart, in either order.
if (changedAt('package-lock.json') > changedAt('node_modules/.package-lock.json') + 5000) {
  console.error('Installing dependencies...');
  // An npm that runs this script hands its own flags down, such as --global, --dry-run and --silent.
  const undone = ['--global=false', '--location=project', '--dry-run=false', '--json=false', '--loglevel=warn'];
  run('npm', ['ci', '--include=dev', '--ignore-scripts', '--no-audit', ...undone], { shell: isWindows });
}

// The npm scripts start Warble with `exec`, or the shell would stay in between and swallow signals. cmd.exe has none.
if (isWindows) writeFileSync(projectPath('node_modules/.bin/exec.cmd'), '@%*\r\n');

const builtAt = changedAt('dist/.built');
const inputs = ['src', 'scripts'].flatMap((folder) =>
  ['', ...readdirSync(projectPath(folder), { recursive: true })].map((file) => join(folder, file)),
);
if ([...inputs, 'package-lock.json'].some((file) => changedAt(file) > builtAt)) {
  run(process.execPath, ['scripts/build.mjs']);
}
