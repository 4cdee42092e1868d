import { WarbleError } from '../../../common/errors.js';
import type { JsonObject } from '../../../common/json.js';
import { sleep } from '../../../common/time.js';
import type { HistoryEntry } from '../../../migrations/migration.js';
import { describeSources, HISTORY_STREAM, HISTORY_TABLE, listSources } from '../catalog.js';
import type { Cluster } from '../cluster.js';
import { type KsqlRest, RefusedError } from '../rest.js';
import { FROM_THE_START } from './properties.js';

// The stream, the table and their rows are those of Confluent's ksql-migrations, so that either tool can carry on.
const COLUMNS = ['version', 'name', 'state', 'checksum', 'started_on', 'completed_on', 'previous', 'error_reason'];
const CURRENT = 'CURRENT';
const NO_VERSION = '<none>';
const NO_ERROR = 'N/A';
const QUIET_TRIES = 20;

const literal = (text: string): string => `'${text.replaceAll("'", "''")}'`;

export async function readHistory(cluster: Cluster): Promise<HistoryEntry[]> {
  const rows = await cluster.withKsqldb(async (rest) =>
    (await listSources(rest)).includes(HISTORY_TABLE) ? readRows(rest, '') : [],
  );
  return rows
    .filter(({ VERSION_KEY }) => VERSION_KEY !== CURRENT)
    .map((row) => ({
      version: Number(row.VERSION),
      name: String(row.NAME),
      state: row.STATE as HistoryEntry['state'],
      checksum: String(row.CHECKSUM),
      startedOn: Number(row.STARTED_ON),
      completedOn: row.COMPLETED_ON ? Number(row.COMPLETED_ON) : null,
      errorReason: row.ERROR_REASON === NO_ERROR ? null : String(row.ERROR_REASON),
    }))
    .sort((a, b) => a.version - b.version);
}

async function readRows(rest: KsqlRest, where: string): Promise<JsonObject[]> {
  for (let tries = 1; ; tries++) {
    try {
      return await rest.query(`SELECT * FROM ${HISTORY_TABLE}${where};`);
    } catch (error) {
      // The server refuses pull queries while a table's query starts, which is no news at first.
      if (!(error instanceof RefusedError)) throw error;
      if (tries === QUIET_TRIES)
        throw rest.unavailable(`${HISTORY_TABLE} cannot be read: ${error.reason.split('\n')[0]}`);
      await sleep(250);
    }
  }
}

export async function createHistory(cluster: Cluster): Promise<void> {
  const prefix = `${(await cluster.info()).ksqlServiceId}ksql_`;
  const statements = [
    `CREATE STREAM IF NOT EXISTS ${HISTORY_STREAM} (version_key STRING KEY, ${COLUMNS.map((name) => `${name} STRING`).join(', ')})
     WITH (KAFKA_TOPIC = ${literal(prefix + HISTORY_STREAM)}, VALUE_FORMAT = 'JSON', PARTITIONS = 1, RETENTION_MS = -1);`,
    `CREATE TABLE IF NOT EXISTS ${HISTORY_TABLE} WITH (KAFKA_TOPIC = ${literal(prefix + HISTORY_TABLE)}) AS
     SELECT version_key, ${COLUMNS.map((name) => `LATEST_BY_OFFSET(${name}) AS ${name}`).join(', ')}
     FROM ${HISTORY_STREAM} GROUP BY version_key;`,
  ];
  if ((await cluster.withKsqldb(listSources)).includes(HISTORY_TABLE)) return;
  for (const sql of statements) await cluster.withKsqldb((rest) => rest.execute(sql, FROM_THE_START));
}

/** Resolves once the table shows the entry, so that whoever reads it next sees it. */
export async function writeHistory(cluster: Cluster, entry: HistoryEntry, previous: number | undefined): Promise<void> {
  const values = [
    entry.version,
    entry.name,
    entry.state,
    entry.checksum,
    entry.startedOn,
    entry.completedOn ?? '',
    previous ?? NO_VERSION,
    entry.errorReason ?? NO_ERROR,
  ].map(String);
  const inserts = [CURRENT, String(entry.version)].map(
    (key) =>
      `INSERT INTO ${HISTORY_STREAM} (version_key, ${COLUMNS.join(', ')}) VALUES (${[key, ...values].map(literal).join(', ')});`,
  );
  const shows = (row: JsonObject): boolean => row.STATE === entry.state && row.STARTED_ON === String(entry.startedOn);
  for (let polls = 0; ; polls++) {
    // A table that ksql-migrations has only just made starts at its topic's end, and may miss the rows.
    if (polls % 100 === 0) {
      await requireRunning(cluster, polls > 0);
      await cluster.withKsqldb((rest) => rest.execute(inserts.join('\n')));
    }
    const rows = await cluster.withKsqldb((rest) => readRows(rest, ` WHERE version_key = '${entry.version}'`));
    if (rows.some(shows)) return;
    await sleep(200, cluster.signal);
  }
}

/** The table shows no entry while its query is paused, as it is after PAUSE ALL. */
async function requireRunning(cluster: Cluster, isOverdue: boolean): Promise<void> {
  const [table] = await cluster.withKsqldb((rest) => describeSources(rest, [HISTORY_TABLE]));
  const query = table?.writeQueries[0];
  if (query?.statusCount?.PAUSED) {
    throw new WarbleError(
      `No migration can be recorded, as ksqlDB's query for ${HISTORY_TABLE} is paused.`,
      `Run "RESUME ${query.id};" in ksqlDB, and apply the migrations again.`,
    );
  }
  if (isOverdue) {
    cluster.monitor.log.warn(
      `Waiting for ksqlDB to record a migration in ${HISTORY_TABLE}. If this goes on, see ksqlDB's log.`,
    );
  }
}
