#!/usr/bin/env node
import { messageOf, UsageError, WarbleError } from '../common/errors.js';
import { Monitor } from '../common/monitor.js';
import { parseCommandLine } from './arguments.js';
import { Terminal } from './terminal.js';

const terminal = new Terminal();
const stopping = new AbortController();

function fail(error: unknown): number {
  const known = error instanceof WarbleError;
  terminal.error(known || !(error instanceof Error) ? messageOf(error) : (error.stack ?? error.message));
  return error instanceof UsageError ? 2 : 1;
}

function stopOnSignals(): void {
  let firstAt = 0;
  const stop = (): void => {
    // One Ctrl-C arrives twice under npm: from the terminal, and passed on.
    if (firstAt > 0 && Date.now() - firstAt > 1000) process.kill(process.pid, 'SIGKILL');
    firstAt ||= Date.now();
    stopping.abort();
  };
  process.on('SIGINT', stop).on('SIGTERM', stop);
}

async function main(): Promise<number> {
  // npm runs scripts in the checkout, but the user's paths start where they typed the command.
  const { INIT_CWD, npm_package_name, npm_lifecycle_event = '' } = process.env;
  if (INIT_CWD && npm_package_name === 'warble' && ['start', 'warble', 'train'].includes(npm_lifecycle_event))
    process.chdir(INIT_CWD);

  stopOnSignals();
  const parsed = await parseCommandLine(process.argv.slice(2));
  if (typeof parsed === 'number') return parsed;
  const monitor = new Monitor(terminal);
  const hideProgress = terminal.showProgress(monitor);
  try {
    const { command, args, settings } = parsed;
    const print = (line: string): void => void process.stdout.write(`${line}\n`);
    return (await command.run({ args, settings, monitor, signal: stopping.signal, print })) ?? 0;
  } finally {
    hideProgress();
  }
}

// A reader such as `head` may leave before the results end.
process.stdout.on('error', () => stopping.abort());
process.stderr.on('error', () => undefined);
const code = await main().catch(fail);
// A client library may leave a socket or timer behind, so exit as soon as the output is out.
await Promise.all(
  [process.stdout, process.stderr].map((stream) => new Promise((resolve) => stream.write('', resolve))),
);
process.exit(code);
