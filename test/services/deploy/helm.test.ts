import { devNull } from 'node:os';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { parseAllDocuments } from 'yaml';
import { packagePath } from '../../../src/common/paths.js';
import { tempFile } from '../../support/fixtures.js';
import { cachePath, installOnce, run } from '../support/install.js';
import { expectAccepted } from '../support-deploy/cli-settings.js';

const HELM_VERSION = 'v3.21.4';
const CHART = packagePath('deploy/helm/warble');

const EVERYTHING = {
  cluster: {
    'kafka-brokers': 'a:9093,b:9093',
    'kafka-tls': true,
    'kafka-username': 'warble',
    define: ['partitions=12'],
  },
  existingSecret: 'secrets',
  sqlConfigMap: 'sql',
  storageClass: 'fast',
  ingest: { settings: { source: ['bluesky', 'x'], track: '#one: "two",$three', memory: 1_000_000, rescore: false } },
  jobs: { autoscaling: { enabled: true }, settings: { model: 'linear' } },
  page: { ingress: { host: 'warble.example.com', className: 'nginx', tlsSecret: 'tls' } },
  sinks: { settings: { sink: ['parquet:/data/out', 'cassandra:cassandra:9042/warble'] } },
  extraVolumes: [{ name: 'ca', secret: { secretName: 'ca' } }],
  extraVolumeMounts: [{ name: 'ca', mountPath: '/ca' }],
};

let folder;
beforeAll(async () => {
  folder = await installOnce(cachePath(`helm-${HELM_VERSION}`), (GOBIN) =>
    run('go', ['install', `helm.sh/helm/v3/cmd/helm@${HELM_VERSION}`], {
      env: { ...process.env, GOBIN, CGO_ENABLED: '0' },
    }),
  );
});

// Neither command talks to a cluster. Built from source, helm assumes an old Kubernetes unless it is told.
function helm(args, values) {
  const flags = ['--values', tempFile('values.json', JSON.stringify(values)), '--kube-version', '1.33.0'];
  return run(join(folder, 'helm'), [...args, CHART, ...flags], { env: { ...process.env, KUBECONFIG: devNull } });
}

async function render(values, release = 'demo') {
  const { stdout } = await helm(['template', release], values);
  return parseAllDocuments(stdout).map((document) => document.toJS());
}

const namesOf = (objects) => objects.map(({ kind, metadata }) => `${kind} ${metadata.name}`).sort();
const argsOf = (objects, part) =>
  objects.find(({ metadata, spec }) => metadata.name.endsWith(part) && spec.template).spec.template.spec.containers[0]
    .args;

test.each([
  ['default', {}],
  ['full', EVERYTHING],
])('with %s values the chart lints, and Warble accepts each container', async (_, values) => {
  expect((await helm(['lint', '--strict'], values)).stdout).toContain('0 chart(s) failed');
  const workloads = (await render(values)).filter(({ spec }) => spec.template);
  expect(workloads.length).toBeGreaterThanOrEqual(4);
  for (const { kind, spec } of workloads) {
    const pod = spec.template.spec;
    const [container] = pod.containers;
    await expectAccepted(container.args);
    expect(pod).toMatchObject({ enableServiceLinks: false, securityContext: { runAsNonRoot: true } });
    expect(container.resources.limits.memory).toBeDefined();
    const volumes = [...pod.volumes, ...(spec.volumeClaimTemplates ?? []).map(({ metadata }) => metadata)];
    expect(container.volumeMounts.map(({ name }) => name).sort()).toEqual(volumes.map(({ name }) => name).sort());
    if (kind === 'Job') continue;
    expect(spec.template.metadata.labels).toMatchObject(spec.selector.matchLabels);
    expect(container.args).toContain(`--port=${container.ports[0].containerPort}`);
    for (const probe of ['startupProbe', 'readinessProbe', 'livenessProbe'])
      expect(container[probe].httpGet.path).toBe('/healthz');
  }
});

test('parts come and go with their values', async () => {
  const always = [
    'Deployment demo-warble-jobs',
    'Job demo-warble-migrate',
    'Service demo-warble-page',
    'StatefulSet demo-warble-page',
  ];
  expect(namesOf(await render({ ingest: { enabled: false } }))).toEqual(always);
  const more = [
    'HorizontalPodAutoscaler demo-warble-jobs',
    'Ingress demo-warble-page',
    'StatefulSet demo-warble-ingest',
    'StatefulSet demo-warble-sinks',
  ];
  expect(namesOf(await render(EVERYTHING))).toEqual([...always, ...more].sort());
});

test('settings reach their own part as they were written', async () => {
  const objects = await render(EVERYTHING);
  const ingest = ['--source=bluesky', '--source=x', '--track=#one: "two",$three', '--memory=1000000', '--kafka-tls'];
  expect(argsOf(objects, 'ingest')).toEqual(expect.arrayContaining(ingest));
  expect(argsOf(objects, 'ingest')).not.toContain('--rescore');
  expect(argsOf(objects, 'jobs')).not.toContain('--source=x');
  expect(argsOf(objects, 'migrate')).toContain('--define=partitions=12');
  expect(argsOf(objects, 'page')).toEqual(
    expect.arrayContaining(['--allow-host=warble.example.com', '--allow-host=demo-warble-page']),
  );
});

test('the page is bounded, and replicas of sinks must be a group, with folders of its own', async () => {
  const settings = { sink: ['kafka:out'] };
  await expect(render({ sinks: { replicas: 3, settings } })).rejects.toThrow(/sink-group/);
  const objects = await render({ sinks: { replicas: 3, settings: { ...settings, 'sink-group': 'out' } } });
  expect(objects.find(({ metadata }) => metadata.name.endsWith('sinks')).spec.replicas).toBe(3);
  expect(argsOf(objects, 'sinks')).toEqual(expect.arrayContaining(['--sink-group=out', '--data=/data/group-out']));
  await expectAccepted(argsOf(objects, 'sinks'));
  expect(argsOf(objects, 'page')).toEqual(expect.arrayContaining(['--keep-rows=2000000', '--data=/data']));
});

test("the longest release name leaves room for a StatefulSet's revision", async () => {
  for (const { metadata } of await render(EVERYTHING, 'r'.repeat(53)))
    expect(metadata.name.length).toBeLessThanOrEqual(52);
});

test.each([
  ['a misspelt value', { jobs: { replica: 3 } }],
  ['a secret as a flag', { cluster: { 'kafka-password': 'x' } }],
  ['a flag that the chart sets', { page: { settings: { port: 80 } } }],
])('%s is refused', async (_, values) => {
  await expect(render(values)).rejects.toThrow(/don't meet the specifications of the schema/);
});
