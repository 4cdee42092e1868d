import type { KafkaConsumer } from '../../kafka/consumer.js';
import type { Position } from '../../kafka/driver.js';

/** Commits in the background, one request at a time, so that a slow broker never holds up intake. */
export class Committer {
  private readonly unsaved = new Map<number, Position>();
  private saving: Promise<void> | undefined;
  private refusal: unknown;

  constructor(private readonly consumer: KafkaConsumer) {}

  /** Keeps positions for the next commit. */
  note(positions: readonly Position[]): void {
    for (const position of positions) this.unsaved.set(position.partition, position);
  }

  save(positions: readonly Position[] = []): void {
    this.note(positions);
    // Between rebalances the consumer has no partitions, and would drop the positions.
    if (this.unsaved.size === 0 || this.consumer.waiting.length === 0) return;
    this.saving ??= this.commit()
      .catch((error: unknown) => {
        this.refusal = error;
      })
      .finally(() => {
        this.saving = undefined;
      });
  }

  /** Throws if Kafka refused a commit for good, and otherwise tries again what it could not take. */
  check(): void {
    if (this.refusal) throw this.refusal;
    this.save();
  }

  async flush(): Promise<void> {
    await this.saving;
    this.save();
    await this.saving;
  }

  private async commit(): Promise<void> {
    const positions = [...this.unsaved.values()];
    if (!(await this.consumer.commit(positions))) return;
    for (const position of positions) {
      if (this.unsaved.get(position.partition) === position) this.unsaved.delete(position.partition);
    }
  }
}
