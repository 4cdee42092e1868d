import { setMaxListeners } from 'node:events';
import { backoff, MINUTE, SECOND, sleep } from '../../common/time.js';
import type { PartitionRange } from '../../kafka/driver.js';
import { isRepartitionOf, type Query } from './catalog.js';
import type { Cluster } from './cluster.js';

const COMPLAIN_AFTER_MS = 20 * SECOND;
const NEVER_STARTS_AFTER_MS = 2 * MINUTE;
/** The first look finds an old commit, and the second may find one that began before the wait did. */
const COMMITS_TO_FLUSH = 3;

type Goal = 'flushed' | 'taken' | 'finished';

/**
 * Waits for ksqlDB's queries to catch up. A query commits its position only once the rows that it made are in Kafka,
 * so a committed position at a topic's end shows that nothing is in flight.
 */
export class Barrier {
  /** By group, topic and partition: how far the query is known to be. */
  private readonly reached = new Map<string, number>();

  constructor(private readonly cluster: Cluster) {}

  /** Resolves once every row that these queries have made so far is in Kafka, however far behind they are. */
  flushed(queries: readonly Query[], signal: AbortSignal): Promise<void> {
    return this.pass(queries, 'flushed', signal);
  }

  /** Resolves once these queries have taken in all that Kafka holds now, so that nothing later can overtake it. */
  taken(queries: readonly Query[], signal: AbortSignal): Promise<void> {
    return this.pass(queries, 'taken', signal);
  }

  /** Resolves once the results are in the queries' topics too. */
  finished(queries: readonly Query[], signal: AbortSignal): Promise<void> {
    return this.pass(queries, 'finished', signal);
  }

  /** Resolves once these queries have taken in one of their inputs, however far behind they are with the others. */
  async read(queries: readonly Query[], topic: string, signal: AbortSignal): Promise<void> {
    const ranges = await this.cluster.withKafka((kafka) => kafka.ranges(topic), signal);
    for (const query of queries) await this.waitUntilRead(query, topic, ranges, 'taken', signal);
  }

  /** `queries` has each after those that feed it. */
  private async pass(queries: readonly Query[], goal: Goal, signal: AbortSignal): Promise<void> {
    // Every query waits on the signal at once.
    setMaxListeners(0, signal);
    const ends = new Map<string, Promise<PartitionRange[]>>();
    const waitFor = async (query: Query, topic: string): Promise<void> => {
      const ranges = ends.get(topic) ?? this.cluster.withKafka((kafka) => kafka.ranges(topic), signal);
      ends.set(topic, ranges);
      await this.waitUntilRead(query, topic, await ranges, goal, signal);
    };
    const passes = new Map<string, Promise<void>>();
    for (const query of queries) {
      const feeding = query.inputs.flatMap(({ writers }) => writers.map(({ id }) => passes.get(id)));
      const passed = Promise.all(feeding).then(async () => {
        for (const { topic } of query.inputs) await waitFor(query, topic);
        // Anything but a plain filter or projection may send its rows through topics of its own.
        if (goal !== 'finished' || !/\b(GROUP|JOIN)\b/i.test(query.sql)) return;
        for (const topic of await this.cluster.withKafka((kafka) => kafka.topics(), signal)) {
          if (isRepartitionOf(query, topic)) await waitFor(query, topic);
        }
      });
      passes.set(query.id, passed);
    }
    await Promise.all(passes.values());
  }

  private async waitUntilRead(
    query: Query,
    topic: string,
    ranges: readonly PartitionRange[],
    goal: Goal,
    signal: AbortSignal,
  ): Promise<void> {
    const { cluster, reached } = this;
    const nameOf = (partition: number): string => `${query.group} ${topic} ${partition}`;
    const lagOf = ({ partition, start, end }: PartitionRange): number =>
      Math.max(end - Math.max(reached.get(nameOf(partition)) ?? 0, start), 0);
    const lag = (): number => ranges.reduce((sum, range) => sum + lagOf(range), 0);

    let commits = 0;
    let stalledMs = 0;
    let complainAt = COMPLAIN_AFTER_MS;
    for (let polls = 1; lag() > 0; polls++) {
      const pause = backoff(Math.ceil(polls / 3), 10, SECOND);
      await sleep(pause, signal);
      signal.throwIfAborted();
      const before = lag();
      for (const { partition, next } of await cluster.withKafka(
        (kafka) => kafka.committed(query.group, topic),
        signal,
      )) {
        reached.set(nameOf(partition), Math.max(next, reached.get(nameOf(partition)) ?? 0));
      }
      if (goal === 'flushed' && lag() < before && ++commits === COMMITS_TO_FLUSH) return;
      // Counting pauses, and not the clock, leaves out the time for which a server was down.
      stalledMs = lag() < before ? 0 : stalledMs + pause;
      if (stalledMs < complainAt) continue;

      const current = (await cluster.catalog(0, signal)).queries.find(({ id }) => id === query.id);
      if (!current) return;
      const unread = ranges.filter((range) => lagOf(range) > 0 && !reached.has(nameOf(range.partition)));
      if (current.state === 'RUNNING' && stalledMs >= NEVER_STARTS_AFTER_MS && unread.length > 0) {
        cluster.monitor.log.warn(
          `ksqlDB's query ${query.id} has not read the older records of ${topic}, so ${query.output.name} lacks them. ` +
            "ksql-migrations starts a query at the topic's end unless its file has SET 'auto.offset.reset' = 'earliest';",
        );
        for (const { partition, end } of unread) reached.set(nameOf(partition), end);
      } else {
        cluster.monitor.log.warn(
          `Waiting for the query ${query.id} of ksqlDB at ${cluster.rest.url}, which is ${current.state} and has ` +
            `${lag()} records of ${topic} to read. If this goes on, see ksqlDB's log.`,
        );
      }
      complainAt = Math.max(stalledMs * 2, NEVER_STARTS_AFTER_MS);
    }
  }
}
