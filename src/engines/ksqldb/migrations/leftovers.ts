import { sleep } from '../../../common/time.js';
import { describeSources, isInsert, listSources, type ServerSchema, type Source } from '../catalog.js';
import type { Cluster } from '../cluster.js';
import { backquote, inputNameOf, isInputName } from '../table-input.js';
import type { Step } from './script.js';

// A query that is made again would write on after the rows of the one that was dropped. Its topic is then deleted
// first, but only if Warble saw it left behind, as any other may hold someone's data. A type of this name says so.
const markOf = (topic: string): string => `WARBLE_DROPPED_${Buffer.from(topic).toString('hex').toUpperCase()}`;

/** Only a stream can have its topic deleted through the REST API. This one is hidden, and swept up, as an input is. */
const DELETER = inputNameOf('_');
const DELETION_POLLS = 100;

const execute = <Answers extends object[]>(cluster: Cluster, sql: string): Promise<Answers> =>
  cluster.withKsqldb((rest) => rest.execute<Answers>(sql));

/** Call before a DROP that keeps the topic. */
export async function markLeftover(cluster: Cluster, { topic, writers }: Source): Promise<void> {
  if (writers.some((query) => !isInsert(query)))
    await execute(cluster, `CREATE TYPE IF NOT EXISTS ${markOf(topic)} AS BOOLEAN;`);
}

/** Call before a CREATE of a new name. A declared stream takes the records over, and a query starts without them. */
export async function clearLeftover(cluster: Cluster, { words, subject }: Step, schema: ServerSchema): Promise<void> {
  const stated = words.indexOf('KAFKA_TOPIC');
  const topic = (stated < 0 ? subject?.name : words[stated + 2]?.slice(1, -1)) ?? '';
  const [{ types }] = await execute<[{ types: object }]>(cluster, 'SHOW TYPES;');
  if (!(markOf(topic) in types)) return;
  const exists = async (): Promise<boolean> => {
    const [{ topics }] = await execute<[{ topics: { name: string }[] }]>(cluster, 'SHOW TOPICS;');
    return topics.some(({ name }) => name === topic);
  };
  if (words.includes('SELECT') && !schema.sources.some((source) => source.topic === topic) && (await exists())) {
    cluster.monitor.log.info(`Deleting the topic ${topic}, which has the rows of a query that was dropped.`);
    await dropUnusedInputs(cluster);
    const properties = `KAFKA_TOPIC = '${topic}', VALUE_FORMAT = 'JSON'`;
    await execute(cluster, `CREATE STREAM IF NOT EXISTS ${DELETER} (unused INT) WITH (${properties});`);
    await execute(cluster, `DROP STREAM IF EXISTS ${DELETER} DELETE TOPIC;`);
    // Each broker hears of it in its own time.
    for (let polls = 0; polls < DELETION_POLLS && (await exists()); polls++) await sleep(200, cluster.signal);
  }
  await execute(cluster, `DROP TYPE IF EXISTS ${markOf(topic)};`);
}

/** An input outlasts its table, and would stand in the way of a new one and of deleting its topic. */
export async function dropUnusedInputs(cluster: Cluster): Promise<void> {
  const inputs = await cluster.withKsqldb(async (rest) =>
    describeSources(rest, (await listSources(rest)).filter(isInputName)),
  );
  for (const { name, sourceConstraints } of inputs) {
    if (sourceConstraints.length === 0) await execute(cluster, `DROP STREAM IF EXISTS ${backquote(name)};`);
  }
}
