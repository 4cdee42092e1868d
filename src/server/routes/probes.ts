import type { FastifyInstance } from 'fastify';
import type { Monitor } from '../../common/monitor.js';
import { SECOND } from '../../common/time.js';
import { listRelations } from '../../store/relations.js';
import type { Store } from '../../store/store.js';

type Sample = [labels: Record<string, string>, value: number | null | undefined];

function metric(name: string, help: string, samples: Sample[]): string {
  const quote = (text: string): string => `"${text.replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n')}"`;
  const lines = samples
    .filter(([, value]) => typeof value === 'number')
    .map(([labels, value]) => {
      const pairs = Object.entries(labels).map(([label, text]) => `${label}=${quote(text)}`);
      return `${name}${pairs.length > 0 ? `{${pairs}}` : ''} ${value}\n`;
    });
  return `# HELP ${name} ${help}\n# TYPE ${name} ${name.endsWith('_total') ? 'counter' : 'gauge'}\n${lines.join('')}`;
}

async function renderMetrics(
  store: Store,
  { counts, parts, startedAt, disk, queries, checks }: Monitor,
): Promise<string> {
  const relations = await store.read(listRelations);
  const { user, system } = process.cpuUsage();
  const one = (value: Sample[1]): Sample[] => [[{}, value]];
  return [
    metric('warble_posts_read_total', 'Posts found in the input.', one(counts.read)),
    metric('warble_posts_stored_total', 'Posts stored.', one(counts.stored)),
    metric('warble_posts_duplicate_total', 'Posts that were stored already.', one(counts.duplicates)),
    metric('warble_posts_filtered_total', 'Posts that the filters left out.', one(counts.filtered)),
    metric('warble_posts_deleted_total', 'Stored posts that were erased.', one(counts.deleted)),
    metric('warble_rejected_total', 'Input that was not a post, and rows that a sink refused.', one(counts.rejected)),
    metric(
      'warble_late_rows_total',
      'Rows that came after their window had closed.',
      relations.filter(({ window }) => window).map(({ name, late }) => [{ relation: name }, late]),
    ),
    metric(
      'warble_stream_time_seconds',
      'The time of the newest row.',
      relations.map(({ name, streamTime }) => [{ relation: name }, streamTime && streamTime / SECOND]),
    ),
    metric(
      'warble_stream_kept_from_seconds',
      'The time before which --keep-rows has left out the rows of a stream.',
      relations.map(({ name, keptFrom }) => [{ relation: name }, keptFrom && keptFrom / SECOND]),
    ),
    metric(
      'warble_table_expected',
      "What a table on ksqlDB should have counted, of its input's rows that were checked.",
      checks.map(({ relation, unit, expected }) => [{ relation, unit }, expected]),
    ),
    metric(
      'warble_table_counted',
      'How much of that it has counted.',
      checks.map(({ relation, unit, counted }) => [{ relation, unit }, counted]),
    ),
    metric(
      'warble_query_up',
      "0 while one of ksqlDB's queries is paused or has failed, or ksqlDB does not answer.",
      queries.map(({ id, relation, state }) => [{ relation, query: id }, state === 'running' ? 1 : 0]),
    ),
    metric(
      'warble_query_lag_records',
      "Records that one of ksqlDB's queries has yet to read.",
      queries.map(({ id, relation, lag }) => [{ relation, query: id }, lag]),
    ),
    metric(
      'warble_part_up',
      '0 while a source, job, sink or engine is retrying or has failed.',
      parts.map(({ kind, name, state }) => [{ kind, name }, state === 'retrying' || state === 'failed' ? 0 : 1]),
    ),
    metric(
      'warble_part_lag_rows',
      'Rows that a part has yet to handle.',
      parts.map(({ kind, name, lag }) => [{ kind, name }, lag]),
    ),
    metric('warble_folder_bytes', "The data folder's size.", one(disk?.folderBytes)),
    metric('warble_folder_growth_bytes_per_day', 'Its growth over the last day.', one(disk?.bytesPerDay)),
    metric('warble_disk_free_bytes', "Free space on the data folder's disk.", one(disk?.freeBytes)),
    metric('warble_disk_days_left', 'Days until that disk is full, while the folder grows.', one(disk?.daysLeft)),
    metric('process_cpu_seconds_total', 'Processor time used.', one((user + system) / 1e6)),
    metric('process_resident_memory_bytes', 'Memory in use.', one(process.memoryUsage.rss())),
    metric('process_start_time_seconds', 'When this run started.', one(startedAt / SECOND)),
  ].join('');
}

/** The routes for machines, which every role serves. */
export function addProbeRoutes(app: FastifyInstance, store: Store, monitor: Monitor): void {
  const health = {
    summary: '`ok`, `degraded` while a part retries or a query does not run, or `failed` with status 503',
    security: [],
  };
  app.get('/healthz', { schema: health }, (_request, reply) => {
    const states = monitor.parts.map(({ state }) => state);
    if (states.includes('failed')) return reply.code(503).send({ status: 'failed' });
    const isDegraded = states.includes('retrying') || monitor.queries.some(({ state }) => state !== 'running');
    return { status: isDegraded ? 'degraded' : 'ok' };
  });
  app.get('/metrics', { schema: { summary: "Metrics in Prometheus's text format" } }, async (_request, reply) =>
    reply.type('text/plain; version=0.0.4; charset=utf-8').send(await renderMetrics(store, monitor)),
  );
}
