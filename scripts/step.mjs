import { spawnSync } from 'node:child_process';
import { projectPath } from './data-file.mjs';

/** Runs a command in the checkout, and exits if it fails. Standard output is kept for what the user asked for. */
export function runStep(command, args, options = {}) {
  const { status, error } = spawnSync(command, args, { cwd: projectPath(''), stdio: ['ignore', 2, 2], ...options });
  if (error) console.error(`${command} did not start: ${error.message}`);
  if (status !== 0) process.exit(1);
}
