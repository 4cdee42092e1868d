import type { KafkaConsumer } from '../../kafka/consumer.js';
import type { PartitionBatch, Position } from '../../kafka/driver.js';
import { RAW_TOPIC } from '../../post/topics.js';
import { readPosition, savePosition } from '../../store/positions.js';
import { listRelations, logName } from '../../store/relations.js';
import type { Session } from '../../store/session.js';
import { findRelation, listSinkPositions, undelivered } from '../../store/sink-positions.js';
import type { Store } from '../../store/store.js';
import type { FedSink } from '../engine.js';
import type { Cluster } from './cluster.js';
import { readTombstone, sendNotices } from './notices.js';

const POSITION = 'engine:ksqldb:erasures';
const NOTICES_AT_ONCE = 20_000;

export const sinkGroupOf = (name: string): string => `warble-sinks-${name}`;

/** The group may have these positions once the sinks have each stream's rows up to its offset in the store. */
interface Checkpoint {
  positions: Position[];
  offsets: Map<string, number>;
}

/**
 * One process of those that share the sinks of streams. Its store has only the partitions that the group gave it.
 * A post and the rows made from it may be with different members, so the one with the post tells all of its deletion.
 */
export class SinkGroupMember {
  private readonly copied = new Map<string, Position>();
  private checkpoint: Checkpoint | undefined;
  private assignment: { consumer: KafkaConsumer; generation: number } | undefined;

  constructor(
    private readonly cluster: Cluster,
    private readonly store: Store,
    private readonly sinks: readonly FedSink[],
  ) {}

  /** Call this as soon as the batches are taken, and have them in the store before the next `commit`. */
  async took(consumer: KafkaConsumer, batches: readonly PartitionBatch[]): Promise<void> {
    this.forgetLostPartitions(consumer);
    for (const { topic, partition, next } of batches)
      this.copied.set(`${topic}/${partition}`, { topic, partition, next });
    // The connector's tombstone has another key than its post, and so another partition.
    const raw = batches.flatMap(({ topic, records }) => (topic === RAW_TOPIC ? records : []));
    const deletions = raw.flatMap((record) => readTombstone(record) ?? []);
    if (deletions.length > 0) await sendNotices(this.cluster, deletions);
  }

  /** Commits only what the sinks have, so that another member delivers the rest if this one never comes back. */
  async commit(consumer: KafkaConsumer): Promise<void> {
    for (;;) {
      this.checkpoint ??= await this.takeCheckpoint();
      const { checkpoint } = this;
      if (!checkpoint || !(await this.store.read((session) => this.isDelivered(session, checkpoint)))) return;
      this.forgetLostPartitions(consumer);
      if (!this.checkpoint || !(await consumer.commit(checkpoint.positions))) return;
      this.checkpoint = undefined;
    }
  }

  /** Sends the group the deletions that met a post here, and that no other member has told of. */
  async announceErasures(): Promise<void> {
    const { store } = this;
    for (;;) {
      const erased = await store.read(async (session) =>
        session.rows<{ offset: number; network: string; id: string; time: number; isKnown: boolean }>(
          `SELECT _offset AS offset, network, id, time, EXISTS (
             FROM warble.corrections c WHERE kind = 'delete' AND until = e.time AND subject = e.id) AS isKnown
           FROM warble.erased e WHERE _offset > $1 ORDER BY _offset LIMIT ${NOTICES_AT_ONCE}`,
          [(await readPosition<{ offset: number }>(session, POSITION))?.offset ?? 0],
        ),
      );
      const last = erased.at(-1);
      if (!last) return;
      await sendNotices(
        this.cluster,
        erased.flatMap(({ network, id, time, isKnown }) =>
          isKnown ? [] : { kind: 'delete', network, id, postTime: time },
        ),
      );
      await store.write((transaction) => savePosition(transaction, POSITION, { version: 1, offset: last.offset }));
    }
  }

  private forgetLostPartitions(consumer: KafkaConsumer): void {
    const { generation } = consumer;
    if (this.assignment?.consumer === consumer && this.assignment.generation === generation) return;
    this.assignment = { consumer, generation };
    this.copied.clear();
    this.checkpoint = undefined;
  }

  private async takeCheckpoint(): Promise<Checkpoint | undefined> {
    if (this.copied.size === 0) return undefined;
    const positions = [...this.copied.values()];
    this.copied.clear();
    const relations = await this.store.read(listRelations);
    return { positions, offsets: new Map(relations.map(({ name, lastOffset }) => [name, lastOffset])) };
  }

  private async isDelivered(session: Session, { offsets }: Checkpoint): Promise<boolean> {
    const [relations, positions] = [await listRelations(session), await listSinkPositions(session)];
    for (const { name, from } of this.sinks) {
      const relation = findRelation(relations, from);
      if (!relation) continue;
      const position = positions.find((saved) => saved.sink === name && saved.relation === from);
      if (!position) return false;
      const waiting = `${undelivered(position, relation)} AND _offset <= ${offsets.get(relation.name) ?? 0}`;
      if ((await session.rows(`SELECT 1 FROM ${logName(relation.name)} WHERE ${waiting} LIMIT 1`)).length > 0)
        return false;
    }
    return true;
  }
}
