import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { packagePath } from '../../../src/common/paths.js';
import { tempFolder } from '../../support/fixtures.js';
import { run } from '../support/install.js';

/** A user's environment: without what `npm run` adds, which would lend this checkout's tools to the install. */
export const env = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^(npm_(package|lifecycle|command|config_local)|INIT_CWD|NODE_(ENV|PATH))/.test(name),
    ),
  ),
  PATH: process.env.PATH.split(delimiter)
    .filter((folder) => !folder.includes('node_modules'))
    .join(delimiter),
  npm_config_prefer_offline: 'true',
};

export const npm = (cwd, ...args) => run('npm', args, { cwd, env });

/** A new repository with the files of this working tree, committed or not, and nothing installed or built. */
export async function freshClone() {
  const cwd = tempFolder();
  const { stdout } = await run('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], {
    cwd: packagePath(''),
  });
  for (const path of stdout.split('\0')) {
    if (path && existsSync(packagePath(path))) cpSync(packagePath(path), join(cwd, path));
  }
  const identity = ['-c', 'user.name=Test', '-c', 'user.email=test@example.invalid', '-c', 'commit.gpgsign=false'];
  for (const args of [['init'], ['add', '.'], [...identity, 'commit', '-m', 'Test']]) await run('git', args, { cwd });
  return cwd;
}

/** Starts a command in a process group of its own, as a terminal does, and resolves once it serves the page. */
export async function startPage(command, args, cwd) {
  const child = spawn(command, [...args, '--port', '0'], {
    cwd,
    env,
    detached: true,
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const output = { stdout: '', stderr: '' };
  const exited = once(child, 'exit');
  const signalGroup = (signal) => {
    try {
      return process.kill(-child.pid, signal);
    } catch {
      return false;
    }
  };
  onTestFinished(() => void signalGroup('SIGKILL'));
  const url = await new Promise((resolve, reject) => {
    child.stdout.on('data', (text) => (output.stdout += text));
    child.stderr.on('data', (text) => {
      output.stderr += text;
      const match = /Page: (\S+)\n/.exec(output.stderr);
      if (match) resolve(match[1]);
    });
    exited.then(() => reject(new Error(`It exited without a page:\n${output.stderr}`)), reject);
  });
  return { child, url, output, exited, signalGroup };
}
