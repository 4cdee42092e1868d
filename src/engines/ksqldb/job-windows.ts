import type { PartitionRange } from '../../kafka/driver.js';
import { JOBS_BY_OUTPUT } from '../../post/topics.js';
import type { Barrier } from './barrier.js';
import { derivesFrom, type ServerSchema } from './catalog.js';
import type { Cluster } from './cluster.js';
import { groupOf } from './subscription.js';

/** By table: the time through which its windows could be marked final. */
type Closable = ReadonlyMap<string, number>;

interface Held {
  closable: Closable;
  /** The ids of the queries, which change when a table is made again or the job gets another topic. */
  setUp: string;
  /** All the posts of those windows are within these. */
  ranges: readonly PartitionRange[];
}

/**
 * A job works through each partition at its own pace, so a recent row in a table of its output does not show that the
 * earlier ones are there. Such a table's windows are held until the job's slowest partition has got as far. Nothing
 * waits for that, as a job may be down for long.
 */
export class JobWindows {
  /** By the job's name. */
  private readonly held = new Map<string, Held>();

  constructor(
    private readonly cluster: Cluster,
    private readonly barrier: Barrier,
  ) {}

  /** Waits for the queries, and resolves to the windows whose last counts are then in the tables' topics. */
  async finish(closable: Closable, { sources, queries }: ServerSchema, signal: AbortSignal): Promise<Closable> {
    await this.barrier.finished(queries, signal);
    const direct = new Map(closable);
    const ofJobs = new Map<string, number>();
    const setUp = queries.map(({ id }) => id).join();
    const topics = sources.map(({ topic }) => topic);
    for (const [output, { name, reads }] of JOBS_BY_OUTPUT) {
      const topic = reads(topics);
      const own = [...closable].filter(([table]) =>
        sources.some((one) => one.name === table && derivesFrom(one, output)),
      );
      if (own.length === 0 || !topics.includes(topic)) continue;
      for (const [table] of own) direct.delete(table);
      const ranges = await this.cluster.withKafka((kafka) => kafka.ranges(topic), signal);
      const positions = await this.cluster.withKafka((kafka) => kafka.committed(groupOf(name), topic), signal);
      // A job that has never run has nothing on its way.
      const isDone = (held: Held): boolean =>
        positions.length === 0 ||
        held.ranges.every(
          ({ partition, start, end }) => (positions.find((one) => one.partition === partition)?.next ?? start) >= end,
        );
      const now = { closable: new Map(own), setUp, ranges };
      const before = this.held.get(name);
      const done = [now, before].find((held) => held?.setUp === setUp && isDone(held));
      for (const [table, through] of done?.closable ?? []) ofJobs.set(table, through);
      if (done || before?.setUp !== setUp) this.held.set(name, now);
    }
    if (ofJobs.size > 0) await this.barrier.finished(queries, signal);
    return new Map([...direct, ...ofJobs]);
  }
}
