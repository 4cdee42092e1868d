import type { QueryStatus } from '../../common/monitor.js';
import type { PartitionRange } from '../../kafka/driver.js';
import { isRepartitionOf, type Query } from './catalog.js';
import type { Cluster } from './cluster.js';

/** Each query's state and backlog. The backlog comes from Kafka, so it is known while ksqlDB is down too. */
export async function readQueryStatuses(
  cluster: Cluster,
  queries: readonly Query[],
  signal: AbortSignal,
): Promise<QueryStatus[]> {
  return cluster.withKafka(async (kafka) => {
    const existing = await kafka.topics();
    const ranges = new Map<string, PartitionRange[]>();
    const statuses: QueryStatus[] = [];
    for (const query of queries) {
      const { id, group, state, inputs, output } = query;
      const isRead = (topic: string): boolean =>
        inputs.some((input) => input.topic === topic) || isRepartitionOf(query, topic);
      let lag = 0;
      for (const topic of existing.filter(isRead)) {
        if (!ranges.has(topic)) ranges.set(topic, await kafka.ranges(topic));
        const committed = await kafka.committed(group, topic);
        for (const { partition, start, end } of ranges.get(topic) ?? []) {
          const next = committed.find((position) => position.partition === partition)?.next ?? 0;
          lag += Math.max(end - Math.max(next, start), 0);
        }
      }
      statuses.push({ id, relation: output.name, state: state.toLowerCase(), lag });
    }
    return statuses;
  }, signal);
}
