import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { Settings } from '../../../src/common/settings.js';
import { KafkaClient } from '../../../src/kafka/client.js';
import { UnavailableError, whenAvailable } from '../../../src/kafka/errors.js';
import { tempFile, tempFolder } from '../../support/fixtures.js';
import { installConfluentClient, run } from '../support/install.js';
import { CLIENTS, startKafka } from '../support/kafka.js';

const PASSWORD = 'a-test-password';
let broker;
let certificate;
let key;

beforeAll(async () => {
  await installConfluentClient();
  const folder = tempFolder();
  [certificate, key] = ['certificate.pem', 'key.pem'].map((name) => join(folder, name));
  await run('openssl', [
    ...['req', '-x509', '-newkey', 'rsa:2048', '-nodes', '-days', '2', '-keyout', key, '-out', certificate],
    ...['-subj', '/CN=localhost', '-addext', 'subjectAltName=IP:127.0.0.1,DNS:localhost'],
  ]);
  const login = (mechanism) => `listener.name.secure.${mechanism}.sasl.jaas.config`;
  broker = await startKafka({
    listeners: { SECURE: 'SASL_SSL', MUTUAL: 'SSL' },
    formatArgs: ['--add-scram', `SCRAM-SHA-512=[name=warble,password=${PASSWORD}]`],
    properties: {
      'ssl.keystore.type': 'PEM',
      'ssl.keystore.location': tempFile('both.pem', readFileSync(key, 'utf8') + readFileSync(certificate, 'utf8')),
      'ssl.truststore.type': 'PEM',
      'ssl.truststore.location': certificate,
      'listener.name.mutual.ssl.client.auth': 'required',
      'sasl.enabled.mechanisms': 'PLAIN,SCRAM-SHA-512',
      [login('plain')]: `org.apache.kafka.common.security.plain.PlainLoginModule required user_warble="${PASSWORD}";`,
      [login('scram-sha-512')]: 'org.apache.kafka.common.security.scram.ScramLoginModule required;',
    },
  });
});

describe.each(CLIENTS)('%s', (client) => {
  function open(listener, flags, password = PASSWORD) {
    const where = { 'kafka-client': client, 'kafka-brokers': `127.0.0.1:${broker.ports[listener]}` };
    const kafka = KafkaClient.from(new Settings({ ...where, ...flags }, { WARBLE_KAFKA_PASSWORD: password }));
    onTestFinished(() => kafka.close());
    return kafka;
  }

  test.each([
    ['plain', 'SECURE', () => ({ 'kafka-username': 'warble' })],
    ['scram', 'SECURE', () => ({ 'kafka-username': 'warble', 'kafka-sasl': 'scram-sha-512' })],
    ['certificate', 'MUTUAL', () => ({ 'kafka-cert': certificate, 'kafka-key': key })],
  ])('writes and reads over TLS with a %s login', async (name, listener, flags) => {
    const kafka = open(listener, { 'kafka-ca': certificate, ...flags() });
    const topic = `${client}-${name}`;
    await kafka.createTopic(topic, 1);
    const patience = { signal: AbortSignal.timeout(120_000), report: () => undefined };
    await whenAvailable(patience, () => kafka.send(topic, [{ key: null, value: 'hello' }]));
    const values = [];
    await whenAvailable(patience, async () => {
      for await (const { records } of kafka.scan(topic)) values.push(...records.map(({ value }) => String(value)));
    });
    expect(values).toEqual(['hello']);
  });

  test.each([
    ['a wrong password', /WARBLE_KAFKA_PASSWORD/, () => ({ 'kafka-ca': certificate })],
    ['an unknown certificate', /--kafka-ca/, () => ({ 'kafka-tls': true })],
  ])('%s is explained, and not retried', async (_, remedy, flags) => {
    const kafka = open('SECURE', { 'kafka-username': 'warble', ...flags() }, 'mistaken');
    const error = await kafka.topics().catch((thrown) => thrown);
    expect(error.message).toMatch(remedy);
    expect(error.message).not.toContain('mistaken');
    expect(error).not.toBeInstanceOf(UnavailableError);
  });
});
