import { statSync } from 'node:fs';
import { MINUTE, SECOND } from '../common/time.js';
import { allowMerges, releaseMemory, type StoreOptions } from './database.js';

const RELEASE_EVERY_MS = 15 * SECOND;
/** Merging row groups about doubles the time for which a checkpoint holds writes, so few checkpoints get to. */
const MERGE_EVERY_MS = 5 * MINUTE;

/** Decides when the chores of a long run are due. */
export class Upkeep {
  private releasedAt = performance.now();
  /** Undefined while the next checkpoint may merge. */
  private mergedAt: number | undefined;
  private logBytes = 0;

  /** `databasePath` is undefined for a store in memory. */
  constructor(
    private readonly databasePath: string | undefined,
    private readonly options: StoreOptions,
  ) {}

  /** Call after each write. Returns the statements to run now. */
  due(): string[] {
    const now = performance.now();
    const statements: string[] = [];
    const hasCheckpointed = this.logHasShrunk();
    if (this.mergedAt === undefined && hasCheckpointed) {
      this.mergedAt = now;
      statements.push(allowMerges(false));
    } else if (this.mergedAt !== undefined && now - this.mergedAt >= MERGE_EVERY_MS) {
      this.mergedAt = undefined;
      statements.push(allowMerges(true));
    }
    if (now - this.releasedAt >= RELEASE_EVERY_MS) {
      this.releasedAt = now;
      statements.push(releaseMemory(this.options));
    }
    return statements;
  }

  private logHasShrunk(): boolean {
    if (this.databasePath === undefined) return false;
    const before = this.logBytes;
    this.logBytes = statSync(`${this.databasePath}.wal`, { throwIfNoEntry: false })?.size ?? 0;
    return this.logBytes < before;
  }
}
