import { join } from 'node:path';
import { tempFile, tempFolder } from '../../support/fixtures.js';
import { freePorts, startJava } from '../support/java.js';
import { kafkaJars, toProperties } from '../support/kafka.js';
import { loadCompose } from './compose.js';

/** A real Connect worker with the settings of docker-compose.yml. `dotEnv` is the text of its .env file. */
export async function startConnect(kafka, dotEnv = '') {
  const { environment } = (await loadCompose({ dotEnv })).services.connect;
  // Confluent's image turns CONNECT_A_B into a.b.
  const composed = Object.entries(environment)
    .filter(([name]) => name.startsWith('CONNECT_'))
    .map(([name, value]) => [name.slice('CONNECT_'.length).toLowerCase().replaceAll('_', '.'), value]);
  const [port] = await freePorts(1);
  const url = `http://127.0.0.1:${port}`;
  const properties = toProperties({
    ...Object.fromEntries(composed),
    'bootstrap.servers': kafka.brokers,
    listeners: url,
    'rest.advertised.host.name': '127.0.0.1',
    // As under Compose, the folder is missing until someone has a plugin.
    'plugin.path': join(tempFolder(), 'plugins'),
    // These only make the worker start sooner.
    'plugin.discovery': 'service_load',
    'offset.storage.partitions': 1,
    'status.storage.partitions': 1,
  });
  const isHealthy = () =>
    fetch(`${url}/health`).then(
      ({ ok }) => ok,
      () => false,
    );
  const main = ['org.apache.kafka.connect.cli.ConnectDistributed', tempFile('worker.properties', properties)];
  const worker = await startJava(['-Xmx256m', '-cp', join(await kafkaJars(), '*'), ...main], isHealthy, {
    env: { ...process.env, ...environment },
  });
  return { ...worker, url };
}
