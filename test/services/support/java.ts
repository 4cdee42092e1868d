import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { setTimeout as delay } from 'node:timers/promises';
import { afterAll } from 'vitest';

/** Starts fast and stays small, at some cost in top speed. */
export const SMALL_JVM = ['-XX:+UseSerialGC', '-XX:TieredStopAtLevel=1'];

const running = new Set();
const killAll = () => {
  for (const child of running) child.kill('SIGKILL');
};
afterAll(killAll);
process.on('exit', killAll);

export async function freePorts(count) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => new Promise((resolve) => server.close(resolve))));
  return ports;
}

export const isListening = (port) =>
  new Promise((resolve) => {
    const socket = connect(port, '127.0.0.1', () => {
      socket.destroy();
      resolve(true);
    }).on('error', () => resolve(false));
  });

/** Starts `java ARGS`, and resolves once `ready(output)` does to true. It is killed when the test file ends. */
export async function startJava(args, ready, options = {}) {
  const child = spawn('java', [...SMALL_JVM, ...args], { stdio: ['ignore', 'pipe', 'pipe'], ...options });
  running.add(child);
  let output = '';
  const keep = (text) => (output = (output + text).slice(-100_000));
  child.stdout.on('data', keep);
  child.stderr.on('data', keep);
  child.on('error', (error) => keep(`The service tests need Java 17 or later: ${error.message}`));
  const exited = new Promise((resolve) => child.on('close', resolve)).then(() => running.delete(child));
  while (!(await ready(output))) {
    if (!running.has(child)) throw new Error(`java ${args.join(' ')} exited:\n${output}`);
    await delay(200);
  }
  return {
    output: () => output,
    async stop(signal = 'SIGKILL') {
      child.kill(signal);
      await exited;
    },
  };
}
