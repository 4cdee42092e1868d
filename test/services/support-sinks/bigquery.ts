import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { afterAll } from 'vitest';
import { Settings } from '../../../src/common/settings.js';
import { loadDataset } from '../../../src/sinks/bigquery/client.js';
import { tempFolder } from '../../support/fixtures.js';
import { installClient, run } from '../support/install.js';
import { freePorts, isListening } from '../support/java.js';
import { pythonWith } from '../support/python.js';

const PROJECT = 'warble-test';

// Once the extension is in HOME, the emulator has nothing to download.
const INSTALL_SPATIAL = `
import duckdb, duckdb_extension_spatial, pathlib
[path] = pathlib.Path(duckdb_extension_spatial.__path__[0]).rglob("spatial.duckdb_extension")
duckdb.execute(f"INSTALL '{path}'")
duckdb.execute("SET autoinstall_known_extensions = false; LOAD spatial")`;

const running = new Set();
const killAll = () => {
  for (const child of running) child.kill('SIGKILL');
};
afterAll(killAll);
process.on('exit', killAll);

/** The emulator bqemulator on loopback, and Google's client. Its data outlasts `stop`, which kills it. */
export async function startBigQuery() {
  // Whatever a test gets wrong, no client here or in a child process looks for Google's metadata server.
  process.env.METADATA_SERVER_DETECTION = 'none';
  await installClient('bigquery', '@google-cloud/bigquery@8.3.0');
  const home = tempFolder();
  const env = { ...(await pythonWith('bigquery-emulator')), HOME: home, BQEMU_ENABLE_FORMAT_EXTENSIONS: 'false' };
  await run('python3', ['-c', INSTALL_SPATIAL], { env });
  const [port, grpcPort] = await freePorts(2);
  const args = [
    ...['-m', 'bqemulator', 'start', '--persistent', '--data-dir', join(home, 'data'), '--project', PROJECT],
    ...['--rest-host', '127.0.0.1', '--rest-port', port, '--grpc-host', '127.0.0.1', '--grpc-port', grpcPort],
  ];

  let child;
  let output = '';
  async function start() {
    const started = spawn('python3', args.map(String), { env, stdio: ['ignore', 'pipe', 'pipe'] });
    child = started;
    running.add(started);
    started.on('close', () => running.delete(started));
    for (const stream of [started.stdout, started.stderr])
      stream.on('data', (text) => (output = (output + text).slice(-20_000)));
    while (!(await isListening(port))) {
      if (!running.has(started)) throw new Error(`The BigQuery emulator exited:\n${output}`);
      await delay(200);
    }
  }
  await start();

  const url = `http://127.0.0.1:${port}`;
  const settings = { 'bigquery-emulator': url, 'google-project': PROJECT };
  const dataset = (name) => loadDataset(name, undefined, new Settings(settings, {}));
  return {
    url,
    /** For `new Settings(...)`, and the same as flags. */
    settings,
    args: Object.entries(settings).flatMap(([name, value]) => [`--${name}`, value]),
    dataset,
    start,
    async stop() {
      child.kill('SIGKILL');
      await once(child, 'close');
    },
    query: async (query) => (await (await dataset('none')).bigQuery.query({ query }))[0],
  };
}
