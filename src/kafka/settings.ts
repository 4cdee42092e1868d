import { readFileSync } from 'node:fs';
import { messageOf, UsageError, WarbleError } from '../common/errors.js';
import { choiceSetting, type Setting, textSetting, toggleSetting } from '../common/setting.js';
import type { Settings } from '../common/settings.js';

const MECHANISMS = ['plain', 'scram-sha-256', 'scram-sha-512'] as const;

export const KAFKA_BROKERS = textSetting('kafka-brokers', 'HOST:PORT,…', 'Where Kafka is', '127.0.0.1:9092');
const KAFKA_CLIENT = choiceSetting('kafka-client', ['kafkajs', 'confluent'], 'The Kafka client', 'kafkajs');
const TLS = toggleSetting('kafka-tls', 'Reach Kafka over TLS');
const CA = textSetting('kafka-ca', 'FILE', "The PEM certificate that signed Kafka's own; turns TLS on");
const CERTIFICATE = textSetting('kafka-cert', 'FILE', 'A PEM client certificate for Kafka; turns TLS on');
const KEY = textSetting('kafka-key', 'FILE', 'The PEM key of --kafka-cert');
const USERNAME = textSetting('kafka-username', 'NAME', 'The SASL user; the password is WARBLE_KAFKA_PASSWORD');
const SASL = choiceSetting('kafka-sasl', MECHANISMS, 'The SASL mechanism of --kafka-username', 'plain');

export const KAFKA_SETTINGS: Setting<unknown>[] = [
  KAFKA_BROKERS,
  KAFKA_CLIENT,
  TLS,
  CA,
  CERTIFICATE,
  KEY,
  USERNAME,
  SASL,
];

export interface KafkaConfig {
  client: 'kafkajs' | 'confluent';
  brokers: string[];
  /** PEM texts. With no `ca`, the system's authorities are trusted. */
  tls?: { ca?: string; cert?: string; key?: string };
  sasl?: { mechanism: (typeof MECHANISMS)[number]; username: string; password: string };
}

export function readKafkaConfig(settings: Settings): KafkaConfig {
  const [ca, cert, key] = [CA, CERTIFICATE, KEY].map((setting) => readPem(settings, setting));
  if ((cert === undefined) !== (key === undefined)) {
    throw new UsageError('A client certificate needs its key.', 'Give both --kafka-cert and --kafka-key.');
  }
  return {
    client: settings.get(KAFKA_CLIENT),
    brokers: settings.get(KAFKA_BROKERS).split(',').map(checkBroker),
    tls: settings.get(TLS) || ca || cert ? { ca, cert, key } : undefined,
    sasl: readSasl(settings),
  };
}

function checkBroker(text: string): string {
  const port = Number(/^[\w.-]+:(\d+)$/.exec(text.trim())?.[1]);
  if (port > 0 && port < 65536) return text.trim();
  // The text is not repeated, as a URL may hold a password.
  throw new UsageError(
    '--kafka-brokers is not a list of addresses.',
    'Give HOST:PORT with no scheme, and commas between brokers, such as kafka-1:9092,kafka-2:9092.',
  );
}

function readPem(settings: Settings, setting: Setting<string | undefined>): string | undefined {
  const path = settings.get(setting);
  if (path === undefined) return undefined;
  try {
    const text = readFileSync(path, 'utf8');
    if (!text.includes('-----BEGIN ')) throw new Error('it is not in PEM format');
    return text;
  } catch (cause) {
    throw new WarbleError(`--${setting.name} ${path} cannot be used (${messageOf(cause)}).`, 'Give it a PEM file.');
  }
}

function readSasl(settings: Settings): KafkaConfig['sasl'] {
  const username = settings.get(USERNAME);
  if (username === undefined && !settings.has(SASL)) return undefined;
  const password = settings.secret('kafka-password');
  if (username === undefined || password === undefined) {
    throw new UsageError(
      'SASL for Kafka needs a user and a password.',
      'Give --kafka-username, and set WARBLE_KAFKA_PASSWORD or WARBLE_KAFKA_PASSWORD_FILE.',
    );
  }
  return { mechanism: settings.get(SASL), username, password };
}
