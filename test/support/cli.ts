import { spawn } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { afterAll } from 'vitest';
import { tempFolder } from './fixtures.js';

const main = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

const running = new Set();
afterAll(() => {
  for (const child of running) child.kill('SIGKILL');
});

/** Starts the real command, by default in an empty folder. */
export function startWarble(args, { env = {}, cwd = tempFolder(), input = undefined } = {}) {
  const child = spawn(process.execPath, [main, ...args], { cwd, env: { ...process.env, ...env } });
  running.add(child);
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  child.stdin.on('error', () => undefined);
  if (input !== undefined) child.stdin.end(input);
  const exited = new Promise((resolve) =>
    child.on('close', (code) => {
      running.delete(child);
      resolve({ code, ...output });
    }),
  );

  /** Resolves to the first match of `pattern` in standard error. */
  const waitFor = (pattern) =>
    new Promise((resolve, reject) => {
      const check = () => {
        const match = pattern.exec(output.stderr);
        if (match) resolve(match);
      };
      child.stderr.on('data', check);
      check();
      exited.then(() => reject(new Error(`Warble exited without saying ${pattern}:\n${output.stderr}`)));
    });

  return {
    child,
    output,
    exited,
    waitFor,
    /** The page's address, with no slash at its end. Start with `--port 0`. */
    url: async () => (await waitFor(/Page: (http:\/\/[^\s/]+)/))[1],
    stop: (signal = 'SIGTERM') => {
      child.kill(signal);
      return exited;
    },
  };
}

/** Runs the real command to its end, and resolves to `{ code, stdout, stderr }`. */
export const warble = (args, options = {}) => startWarble(args, { input: '', ...options }).exited;

export async function warbleJson(args, options) {
  const { code, stdout, stderr } = await warble(args, options);
  if (code !== 0) throw new Error(`warble ${args.join(' ')} exited with ${code}:\n${stderr}`);
  return JSON.parse(stdout);
}

export const runOnce = (args, options) => warbleJson(['run', '--once', '--json', ...args], options);
export const query = (data, sql) => warbleJson(['query', sql, '--data', data, '--format', 'json']);
