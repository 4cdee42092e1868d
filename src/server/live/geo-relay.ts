import type { WebSocket } from 'ws';
import type { GeoEvent } from '../../api/panels.js';
import { messageOf } from '../../common/errors.js';
import type { Job } from '../../common/job.js';
import { toJson } from '../../common/json.js';
import type { Log } from '../../common/monitor.js';
import { MAP_TOPIC } from '../../post/topics.js';
import { followStore } from '../../store/follow.js';
import { listRelations, logName } from '../../store/relations.js';
import type { Session } from '../../store/session.js';
import type { Store } from '../../store/store.js';

const BATCH_ROWS = 1000;
const PAUSE_MS = 500;
const MOST_BUFFERED_BYTES = 2 ** 20;
const TRY_AGAIN_LATER = 1013;

const findStream = async (session: Session) =>
  (await listRelations(session)).find(({ topic, kind }) => topic === MAP_TOPIC && kind === 'stream');

/** Passes each new record of the map's topic to the sockets that listen. With none, it does nothing. */
export class GeoRelay {
  private readonly sockets = new Set<WebSocket>();
  private job: Job | undefined;

  constructor(
    private readonly store: Store,
    private readonly log: Log,
  ) {}

  add(socket: WebSocket): void {
    this.sockets.add(socket);
    this.job ??= this.follow();
    socket.on('close', () => {
      this.sockets.delete(socket);
      if (this.sockets.size === 0) void this.stop();
    });
  }

  async stop(): Promise<void> {
    const { job } = this;
    this.job = undefined;
    await job?.stop();
  }

  private follow(): Job {
    let offset: number | undefined;
    const readNew = async (session: Session): Promise<(GeoEvent & { _offset: number })[]> => {
      const stream = await findStream(session);
      offset ??= stream?.lastOffset ?? 0;
      if (!stream || stream.lastOffset <= offset) return [];
      return session.rows(
        `SELECT _offset, created, coordinates, numberOfEvents FROM ${logName(stream.name)}
         WHERE _offset > ${offset} ORDER BY _offset LIMIT ${BATCH_ROWS}`,
      );
    };
    const job = followStore(this.store, {
      pauseMs: PAUSE_MS,
      step: async (signal) => {
        const rows = await this.store.read(readNew);
        for (const { _offset, ...event } of signal.aborted ? [] : rows) {
          offset = _offset;
          this.send(toJson(event));
        }
        return rows.length === BATCH_ROWS;
      },
    });
    job.done.catch((error: unknown) => {
      this.log.warn(`The live map cannot read ${MAP_TOPIC}: ${messageOf(error).split('\n')[0]}`);
      for (const socket of this.sockets) socket.close(1011, `Cannot read ${MAP_TOPIC}`);
    });
    return job;
  }

  private send(message: string): void {
    for (const socket of this.sockets) {
      // These are events, so a slow client cannot skip to the newest and miss nothing. Closing tells it so.
      if (socket.bufferedAmount > MOST_BUFFERED_BYTES) socket.close(TRY_AGAIN_LATER, 'Too slow');
      else socket.send(message);
    }
  }
}
