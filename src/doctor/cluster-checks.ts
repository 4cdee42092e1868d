import { WarbleError } from '../common/errors.js';
import type { Settings } from '../common/settings.js';
import { isHealthy, reportOn } from '../connectors/report.js';
import { ConnectRest } from '../connectors/rest.js';
import { CONNECT_URL } from '../connectors/settings.js';
import { KsqlRest } from '../engines/ksqldb/rest.js';
import { KSQLDB_URL } from '../engines/ksqldb/settings.js';
import { KafkaClient } from '../kafka/client.js';
import { KAFKA_BROKERS } from '../kafka/settings.js';
import { ENGINE } from '../pipeline/settings.js';
import { type Check, ok, skipped } from './check.js';

const NOT_USED = skipped('The embedded engine does not need it.');

export const isCluster = (settings: Settings): boolean => settings.get(ENGINE) === 'ksqldb';

export const checkKafka: Check = async ({ settings }) => {
  if (!isCluster(settings) && !settings.has(KAFKA_BROKERS)) return NOT_USED;
  const kafka = KafkaClient.from(settings);
  try {
    const topics = await kafka.topics();
    // Only a call to a topic's leader shows whether the address that the broker advertises can be reached from here.
    if (topics[0] !== undefined) await kafka.ranges(topics[0]);
    return ok(`${kafka.config.brokers.join(',')} answers; topics: ${topics.length}.`);
  } finally {
    await kafka.close();
  }
};

export const checkKsqldb: Check = async ({ settings, signal }) => {
  if (!isCluster(settings) && !settings.has(KSQLDB_URL)) return NOT_USED;
  const rest = KsqlRest.from(settings, signal);
  const { version } = await rest.info();
  if (await rest.healthy()) return ok(`${version} at ${rest.url} is healthy.`);
  throw new WarbleError(
    `ksqlDB at ${rest.url} says that it is not healthy.`,
    'Check that it can reach Kafka, and read its log.',
  );
};

export const checkConnect: Check = async ({ settings, signal }) => {
  if (!settings.has(CONNECT_URL)) return skipped('It is optional. Give --connect-url to check it.');
  const rest = ConnectRest.from(settings, signal);
  const { version } = await rest.info();
  const reports = await Promise.all((await rest.names()).map((name) => reportOn(rest, name)));
  const unwell = reports.filter((report) => !isHealthy(report));
  if (unwell.length === 0) return ok(`${version} at ${rest.url} answers; connectors: ${reports.length}.`);
  throw new WarbleError(
    `Of the connectors at ${rest.url}, ${unwell.map(({ name, state }) => `${name} is ${state}`).join(', ')}.`,
    unwell.map(({ name, detail }) => `${name}: ${detail}`).join(' '),
  );
};
