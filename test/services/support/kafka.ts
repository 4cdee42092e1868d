import { randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import kafkajs from 'kafkajs';
import { sleep } from '../../../src/common/time.js';
import { tempFolder } from '../../support/fixtures.js';
import { fetchJars, run } from './install.js';
import { freePorts, SMALL_JVM, startJava } from './java.js';

export const KAFKA_VERSION = '4.3.1';
export const CLIENTS = ['kafkajs', 'confluent'];

/** The broker, the Connect worker with its file connectors, and a logger. */
export const kafkaJars = () =>
  fetchJars('kafka', [
    ...['kafka_2.13', 'connect-runtime', 'connect-file'].map((name) => `org.apache.kafka:${name}:${KAFKA_VERSION}`),
    'org.apache.logging.log4j:log4j-core:2.25.3',
    'org.apache.logging.log4j:log4j-slf4j-impl:2.25.3',
  ]);

export const toProperties = (values) =>
  Object.entries(values)
    .map(([name, value]) => `${name}=${value}\n`)
    .join('');

/**
 * A real single-node broker on free loopback ports, which is killed when the test file ends.
 * `listeners` maps the names of further listeners to their protocols, and `ports` tells where they are.
 */
export async function startKafka({ properties = {}, listeners = {}, formatArgs = [] } = {}) {
  const folder = tempFolder();
  const protocols = { PLAINTEXT: 'PLAINTEXT', CONTROLLER: 'PLAINTEXT', ...listeners };
  const names = Object.keys(protocols);
  const ports = Object.fromEntries((await freePorts(names.length)).map((port, index) => [names[index], port]));
  const config = join(folder, 'server.properties');
  writeFileSync(
    config,
    toProperties({
      'node.id': 1,
      'process.roles': 'broker,controller',
      'controller.quorum.voters': `1@127.0.0.1:${ports.CONTROLLER}`,
      'controller.listener.names': 'CONTROLLER',
      listeners: names.map((name) => `${name}://127.0.0.1:${ports[name]}`),
      'listener.security.protocol.map': names.map((name) => `${name}:${protocols[name]}`),
      'log.dirs': join(folder, 'data'),
      'auto.create.topics.enable': false,
      'group.initial.rebalance.delay.ms': 0,
      'offsets.topic.replication.factor': 1,
      'offsets.topic.num.partitions': 1,
      'transaction.state.log.replication.factor': 1,
      'transaction.state.log.num.partitions': 1,
      'transaction.state.log.min.isr': 1,
      'log.cleaner.dedupe.buffer.size': 2 ** 23,
      ...properties,
    }),
  );
  const classpath = ['-cp', join(await kafkaJars(), '*')];
  const clusterId = Buffer.concat([Buffer.from('w'), randomBytes(15)]).toString('base64url');
  const format = ['kafka.tools.StorageTool', 'format', '-t', clusterId, '-c', config, ...formatArgs];
  await run('java', [...SMALL_JVM, ...classpath, ...format]);

  let server;
  const start = async () => {
    const args = ['-Xmx384m', '-Dlog4j2.level=INFO', ...classpath, 'kafka.Kafka', config];
    let started = false;
    server = await startJava(args, (output) => (started ||= output.includes('Kafka Server started')));
  };
  await start();
  const brokers = `127.0.0.1:${ports.PLAINTEXT}`;
  return {
    brokers,
    ports,
    clusterId,
    /** For `new KafkaClient(...)`. */
    config: (client = 'kafkajs') => ({ client, brokers: [brokers] }),
    start,
    /** SIGKILL is a crash, and SIGTERM a clean stop. The data stays for `start`. */
    stop: (signal = 'SIGKILL') => server.stop(signal),
    async restart(signal = 'SIGKILL') {
      await server.stop(signal);
      await start();
    },
  };
}

/** The groups' positions go with them. */
export async function deleteTopics({ brokers }, isMeant = (name) => !name.startsWith('__')) {
  const admin = new kafkajs.Kafka({ brokers: [brokers], logLevel: kafkajs.logLevel.NOTHING }).admin();
  const list = async () => (await admin.listTopics()).filter(isMeant);
  await admin.connect();
  await admin.deleteTopics({ topics: await list(), timeout: 60_000 });
  while ((await list()).length > 0) await sleep(100);
  await admin.disconnect();
}
