import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { packagePath } from '../../../src/common/paths.js';
import { Settings } from '../../../src/common/settings.js';
import { createSource } from '../../../src/sources/registry.js';
import { tempFile, testMonitor } from '../../support/fixtures.js';
import { expectAccepted } from '../support-deploy/cli-settings.js';
import { loadCompose } from '../support-deploy/compose.js';

const example = readFileSync(packagePath('.env.example'), 'utf8');

let project;
beforeAll(async () => {
  project = await loadCompose({ profiles: ['*'] });
});

test('with no settings, the file passes the schema and has the whole pipeline', async () => {
  const { services } = await loadCompose({ dotEnv: example });
  expect(Object.keys(services)).toEqual(['connect', 'ingest', 'jobs', 'kafka', 'ksqldb', 'migrate', 'page']);
  expect(services.ingest.environment).not.toHaveProperty('WARBLE_SOURCE');
});

test("ksqlDB counts exactly once and reaches its log's topic, and only the page is bounded", () => {
  const { ksqldb, page, ingest } = project.services;
  expect(ksqldb.environment).toMatchObject({
    KSQL_KSQL_STREAMS_PROCESSING_GUARANTEE: 'exactly_once_v2',
    KSQL_LOG4J_PROCESSING_LOG_BROKERLIST: ksqldb.environment.KSQL_BOOTSTRAP_SERVERS,
  });
  expect(page.environment).toEqual({ ...ingest.environment, WARBLE_KEEP_ROWS: '2000000' });
});

test('the same check refuses a misspelt key', async () => {
  const misspelt = readFileSync(packagePath('docker-compose.yml'), 'utf8').replace('start_period', 'start_periods');
  await expect(loadCompose({ file: tempFile('compose.yml', misspelt) })).rejects.toThrow(/start_periods/);
});

test('images are pinned, ports are on loopback, and start order follows health', () => {
  for (const [name, service] of Object.entries(project.services)) {
    if (!service.build) {
      expect(service.image, name).toMatch(/:\d+\.\d+\.\d+$/);
      expect(service.healthcheck.test[0], name).toBe('CMD');
    }
    for (const port of service.ports ?? []) expect(port.host_ip, name).toBe('127.0.0.1');
    for (const [other, { condition }] of Object.entries(service.depends_on ?? {})) {
      expect(condition).toBe(other === 'migrate' ? 'service_completed_successfully' : 'service_healthy');
    }
  }
});

test("Warble accepts each service's command and variables, and each has the project's SQL", async () => {
  const services = Object.values(project.services).filter(({ build }) => build);
  expect(services).toHaveLength(6);
  for (const { command, environment, volumes } of services) {
    await expectAccepted(command, environment);
    expect(volumes).toContainEqual(
      expect.objectContaining({ source: join(project.folder, 'ksql'), target: '/project/ksql' }),
    );
  }
});

test('.env chooses the source, the port and where Warble is, but not the addresses inside', async () => {
  const dotEnv =
    "WARBLE_HOME=/opt/elsewhere\nWARBLE_PORT=4000\nWARBLE_TRACK='#one,$two'\nWARBLE_KAFKA_BROKERS=127.0.0.1:9092\n";
  const { ingest, page } = (await loadCompose({ dotEnv })).services;
  expect(ingest.environment).toMatchObject({ WARBLE_TRACK: '#one,$two', WARBLE_KAFKA_BROKERS: 'kafka:29092' });
  expect(page).toMatchObject({ build: { context: '/opt/elsewhere' }, ports: [{ published: '4000', target: 3000 }] });
  expect(page.environment.WARBLE_PORT).toBe('3000');
});

test('each source of .env.example has all the settings that it needs', async () => {
  const blocks = example.split('\n\n').filter((block) => block.includes('#WARBLE_SOURCE='));
  expect(blocks).toHaveLength(3);
  for (const block of blocks) {
    const dotEnv = block.replace(/^#(?=WARBLE_)/gm, '').replace(/=$/gm, '=secret');
    const { environment } = (await loadCompose({ dotEnv })).services.ingest;
    const filter = { track: [environment.WARBLE_TRACK ?? []].flat(), languages: [], level: 'none' };
    // A source checks its settings when it is made, and connects only when it is read.
    const source = await createSource(environment.WARBLE_SOURCE, {
      filter,
      settings: new Settings({}, environment),
      log: testMonitor().log,
    });
    expect(source.name).toContain(environment.WARBLE_SOURCE.split(':')[0]);
  }
});
