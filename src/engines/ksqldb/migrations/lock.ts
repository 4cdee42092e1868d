import { randomBytes } from 'node:crypto';
import { WarbleError } from '../../../common/errors.js';
import { MINUTE, SECOND, sleep } from '../../../common/time.js';
import type { FieldType } from '../catalog.js';
import type { Cluster } from '../cluster.js';
import { RefusedError } from '../rest.js';

const PREFIX = 'WARBLE_MIGRATION_LOCK_';
const RENEW_AFTER_MS = 10 * SECOND;
const POLL_MS = 500;

/**
 * Lets one applier at a time work, with nothing but ksqlDB. Only one `CREATE TYPE` of a name succeeds, so the lock is
 * a run of numbered types, held by whoever made the last. The holder shows that it is alive by making the next, and
 * another applier takes over in the same way once it has seen no new one for a while.
 */
export class MigrationLock {
  private readonly owner = `OWNER_${randomBytes(8).toString('hex').toUpperCase()}`;
  private held = 0;
  private renewedAt = 0;

  constructor(
    private readonly cluster: Cluster,
    private readonly abandonedAfterMs = MINUTE,
  ) {}

  async acquire(): Promise<void> {
    let watched: string | undefined;
    let quietMs = 0;
    for (let told = false; ; ) {
      const owners = await this.owners();
      quietMs = watched === owners.join() ? quietMs + POLL_MS : 0;
      watched = owners.join();
      if (owners.length === 0 || quietMs >= this.abandonedAfterMs) {
        if (await this.extend(owners)) return;
      } else if (!told) {
        told = true;
        const seconds = this.abandonedAfterMs / SECOND;
        this.cluster.monitor.log.info(
          `Waiting for another Warble to apply migrations, or for ${seconds} s if it died.`,
        );
      }
      await sleep(POLL_MS, this.cluster.signal);
    }
  }

  /** Call this before each change. */
  async renew(): Promise<void> {
    if (this.held === 0 || Date.now() - this.renewedAt < RENEW_AFTER_MS) return;
    const owners = await this.owners();
    if (owners.at(-1) === this.owner && (await this.extend(owners))) return;
    this.held = 0;
    throw new WarbleError('Another Warble took over the migrations while this one stalled.', 'Run the command again.');
  }

  async release(): Promise<void> {
    if (this.held === 0 || (await this.owners()).at(-1) !== this.owner) return;
    // The first goes last, so that the lock never looks free while some of it remains.
    for (; this.held > 0; this.held--) await this.drop(this.held);
  }

  private async extend(owners: readonly string[]): Promise<boolean> {
    const number = owners.length + 1;
    await this.cluster
      .withKsqldb((rest) => rest.execute(`CREATE TYPE ${PREFIX}${number} AS STRUCT<${this.owner} BOOLEAN>;`))
      .catch((error: unknown) => {
        if (!(error instanceof RefusedError && /already registered/.test(error.reason))) throw error;
      });
    const now = await this.ownersByNumber();
    if (now.get(number) !== this.owner) return false;
    // The lock may have been released, and even taken again, between our look and our statement.
    if (!owners.every((owner, index) => now.get(index + 1) === owner)) {
      await this.drop(number);
      return false;
    }
    this.held = number;
    this.renewedAt = Date.now();
    return true;
  }

  private async drop(number: number): Promise<void> {
    await this.cluster.withKsqldb((rest) => rest.execute(`DROP TYPE IF EXISTS ${PREFIX}${number};`));
  }

  private async owners(): Promise<string[]> {
    const byNumber = await this.ownersByNumber();
    const owners: string[] = [];
    for (let owner = byNumber.get(1); owner !== undefined; owner = byNumber.get(owners.length + 1)) owners.push(owner);
    return owners;
  }

  private async ownersByNumber(): Promise<Map<number, string>> {
    const [{ types }] = await this.cluster.withKsqldb((rest) =>
      rest.execute<[{ types: Record<string, FieldType> }]>('SHOW TYPES;'),
    );
    return new Map(
      Object.entries(types)
        .filter(([name]) => name.startsWith(PREFIX))
        .map(([name, { fields }]) => [Number(name.slice(PREFIX.length)), fields?.[0]?.name ?? '']),
    );
  }
}
