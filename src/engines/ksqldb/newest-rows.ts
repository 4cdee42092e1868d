// Bounds the store's streams. Each has all its rows from the time `keptFrom` on, and none from before.
import type { PartitionRange, Position } from '../../kafka/driver.js';
import { RAW_TOPIC } from '../../post/topics.js';
import { listRelations, logName, registerRelation } from '../../store/relations.js';
import type { Session } from '../../store/session.js';

/** Removing rows costs much the same for many as for few, so a full stream is cut back to this share. */
const SHARE_AFTER_TRIM = 0.9;
/** What a skip leaves to be read, at least and at most. The rest of the bound is room for the rows that come meanwhile. */
const SHARE_AFTER_SKIP = [0.4, 0.75] as const;

/** Every record of a topic from `time` on is at or after these positions. */
export interface Skip {
  topic: string;
  time: number;
  positions: Position[];
}

/**
 * Where to go on in a topic that has more unread records than would be kept. It searches by time, as a partition's
 * records are not in order of time, and only Kafka's index can tell that no later one is passed over. Undefined if they
 * are so far out of order that no time leaves the right number, and then they are all read.
 */
export async function findSkip(
  topic: string,
  ranges: readonly PartitionRange[],
  keepRows: number,
  positionsAt: (time: number) => Promise<Position[]>,
): Promise<Skip | undefined> {
  const [least, most] = SHARE_AFTER_SKIP;
  for (let [tooEarly, tooLate] = [0, Date.now()]; tooLate - tooEarly > 1; ) {
    const time = Math.floor((tooEarly + tooLate) / 2);
    const positions = await positionsAt(time);
    const share = countUnread(positions, ranges) / keepRows;
    if (share > most) tooEarly = time;
    else if (share < least) tooLate = time;
    else return { topic, time, positions };
  }
  return undefined;
}

export const countUnread = (positions: readonly Position[], ranges: readonly PartitionRange[]): number =>
  positions.reduce((sum, { partition, next }) => sum + Math.max((ranges[partition]?.end ?? 0) - next, 0), 0);

/** Removes the oldest rows of these streams where they have too many, and those from before a skip. */
export async function trimStreams(
  transaction: Session,
  names: readonly string[],
  keepRows: number,
  skips: readonly Skip[],
): Promise<void> {
  const streams = (await listRelations(transaction)).filter(({ name }) => names.includes(name));
  let postsFrom = 0;
  // The raw stream comes first.
  for (const stream of streams.toSorted((a, b) => Number(b.topic === RAW_TOPIC) - Number(a.topic === RAW_TOPIC))) {
    const { lastOffset, streamTime: _time, closedThrough: _closed, late: _late, ...relation } = stream;
    const log = logName(relation.name);
    // A deletion finds a derived row only while its raw post is there.
    const isOfPosts = relation.columns.some(({ name }) => name === 'ID');
    const keptFrom = Math.max(
      relation.keptFrom ?? 0,
      skips.find(({ topic }) => topic === relation.topic)?.time ?? 0,
      isOfPosts ? postsFrom : 0,
      await findCut(transaction, log, keepRows),
    );
    if (keptFrom === 0) continue;
    // Any number of rows may share one time.
    await transaction.run(
      `DELETE FROM ${log} WHERE ROWTIME <= ${keptFrom} AND (ROWTIME < ${keptFrom} OR _offset <= ${lastOffset - keepRows})`,
    );
    if (keptFrom !== relation.keptFrom) await registerRelation(transaction, { ...relation, keptFrom });
    if (relation.topic !== RAW_TOPIC) continue;
    postsFrom = keptFrom;
    await transaction.run(`DELETE FROM warble.seen WHERE time < ${keptFrom}`);
  }
}

/** The time before which rows have to go, or 0. */
async function findCut(transaction: Session, log: string, keepRows: number): Promise<number> {
  const [{ rows = 0 } = {}] = await transaction.rows<{ rows: number }>(`SELECT count(*) AS rows FROM ${log}`);
  if (rows <= keepRows) return 0;
  const [first] = await transaction.rows<{ time: number }>(
    `SELECT ROWTIME AS time FROM ${log} ORDER BY ROWTIME LIMIT 1 OFFSET ${rows - Math.ceil(keepRows * SHARE_AFTER_TRIM)}`,
  );
  return Math.min(Number(first?.time ?? 0), Date.now());
}
