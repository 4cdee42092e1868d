import type { Job } from '../common/job.js';
import type { Monitor } from '../common/monitor.js';
import { SECOND } from '../common/time.js';
import type { Engine } from '../engines/engine.js';
import { type TopicRecord, toRecordBatch } from '../engines/records.js';
import { MAP_TOPIC } from '../post/topics.js';
import { followStore } from '../store/follow.js';
import { readPosition, savePosition } from '../store/positions.js';
import { listRelations, logName } from '../store/relations.js';
import type { Session } from '../store/session.js';
import type { Store } from '../store/store.js';

/** One grid cell's posts in one window. */
export interface MapEvent {
  /** The window's last millisecond, such as `2019-09-08 07:01:14.999 UTC`. */
  created: string;
  /** The cell's south-west corner. */
  coordinates: { lon: number; lat: number };
  numberOfEvents: number;
}

const SHAPE = { created: 'VARCHAR', coordinates: { lon: 'DOUBLE', lat: 'DOUBLE' }, numberOfEvents: 'BIGINT' };
const TABLE = 'GEO_COUNT';
const POSITION = 'job:map-feed';
const CELLS_PER_DEGREE = 10;
const STEP_SIZE = 20_000;

interface Position {
  version: 1;
  /** The end of the last window that was published. */
  through: number;
}

interface Cell {
  end: number;
  lat: number;
  lon: number;
  posts: number;
}

/** Publishes each cell of `geo_count` to `geo_events` once its window is final, in order of time. */
export function startMapFeed({
  store,
  engine,
  monitor,
}: {
  store: Store;
  engine: Pick<Engine, 'publish'>;
  monitor: Monitor;
}): Job {
  const report = monitor.track('job', 'map feed');
  return followStore(store, {
    pauseMs: SECOND,
    async step() {
      const cells = await store.read(readFinalCells);
      report({ state: 'running' });
      const last = cells.at(-1);
      if (!last) return false;
      await engine.publish({
        topic: MAP_TOPIC,
        records: toRecordBatch(cells.map(toRecord), SHAPE),
        alongside: (transaction) =>
          savePosition(transaction, POSITION, { version: 1, through: last.end } satisfies Position),
      });
      return cells.length >= STEP_SIZE;
    },
  });
}

async function readFinalCells(session: Session): Promise<Cell[]> {
  const relations = await listRelations(session);
  const closed = relations.find(({ name }) => name === TABLE)?.closedThrough ?? 0;
  const through = (await readPosition<Position>(session, POSITION))?.through ?? 0;
  if (closed <= through || !relations.some(({ topic }) => topic === MAP_TOPIC)) return [];
  // Ranking never splits a window between two steps.
  return session.rows<Cell>(
    `SELECT WINDOWEND AS "end", lat_cell AS lat, lon_cell AS lon, ct AS posts FROM ${logName(TABLE)}
     WHERE WINDOWEND > $1 AND WINDOWEND <= $2 AND lat_cell IS NOT NULL AND lon_cell IS NOT NULL
     QUALIFY rank() OVER (ORDER BY WINDOWEND) <= ${STEP_SIZE} ORDER BY ALL`,
    [through, closed],
  );
}

function toRecord({ end, lat, lon, posts }: Cell): TopicRecord<MapEvent> {
  const time = end - 1;
  const created = new Date(time).toISOString().replace('T', ' ').replace('Z', ' UTC');
  const coordinates = { lon: lon / CELLS_PER_DEGREE, lat: lat / CELLS_PER_DEGREE };
  return { key: `${time} ${lat} ${lon}`, time, value: { created, coordinates, numberOfEvents: posts } };
}
