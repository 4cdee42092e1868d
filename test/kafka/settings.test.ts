import { expect, test } from 'vitest';
import { Settings } from '../../src/common/settings.js';
import { readKafkaConfig } from '../../src/kafka/settings.js';
import { tempFile } from '../support/fixtures.js';

const PEM = '-----BEGIN CERTIFICATE-----\n';
const read = (flags, env = {}) => readKafkaConfig(new Settings(flags, env));

test('is plain text to a local broker unless told otherwise', () => {
  expect(read({})).toEqual({ client: 'kafkajs', brokers: ['127.0.0.1:9092'] });
});

test('a certificate turns TLS on, and a user SASL', () => {
  const flags = { 'kafka-brokers': 'a:1, b:2', 'kafka-ca': tempFile('ca.pem', PEM), 'kafka-username': 'me' };
  expect(read(flags, { WARBLE_KAFKA_PASSWORD: 'secret' })).toMatchObject({
    brokers: ['a:1', 'b:2'],
    tls: { ca: PEM },
    sasl: { mechanism: 'plain', username: 'me', password: 'secret' },
  });
});

test.each([
  [{ 'kafka-brokers': 'localhost' }, 'HOST:PORT'],
  [{ 'kafka-brokers': 'SASL_SSL://localhost:9092' }, 'no scheme'],
  [{ 'kafka-username': 'me' }, 'WARBLE_KAFKA_PASSWORD'],
  [{ 'kafka-sasl': 'plain' }, '--kafka-username'],
  [{ 'kafka-cert': tempFile('client.pem', PEM) }, '--kafka-key'],
  [{ 'kafka-ca': tempFile('ca.jks', 'binary') }, 'not in PEM format'],
])('%o is refused with a remedy', (flags, remedy) => {
  expect(() => read(flags)).toThrow(remedy);
});
