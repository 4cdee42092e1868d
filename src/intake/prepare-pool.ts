import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import { packagePath } from '../common/paths.js';
import { type JsonLines, parseJsonLines } from '../sources/files/json-lines.js';
import type { PostFilter } from '../sources/source.js';
import type { Prepare, PreparedBatch } from './prepare.js';

/** Below this much input, starting threads costs more than it saves. */
const BYTES_WORTH_THREADS = 4 * 2 ** 20;
const THREADS = Math.min(availableParallelism(), 4);

interface Lane {
  worker: Worker;
  waiting: { resolve(batch: PreparedBatch): void; reject(error: Error): void }[];
}

/** Parses and prepares JSON lines on every core. */
export class PreparePool {
  /** How many pieces to keep under way, so that no thread waits for the next. */
  readonly depth = 3 * THREADS;
  private lanes: Lane[] = [];
  private bytesSeen = 0;

  constructor(
    private readonly filter: PostFilter,
    private readonly prepareHere: Prepare,
  ) {}

  async prepare(lines: JsonLines): Promise<PreparedBatch> {
    this.bytesSeen += lines.bytes.length;
    if (THREADS === 1 || this.bytesSeen < BYTES_WORTH_THREADS) {
      return this.prepareHere(parseJsonLines(lines), { name: lines.origin, live: false });
    }
    if (this.lanes.length === 0) this.lanes = Array.from({ length: THREADS }, () => this.startLane());
    const lane = this.lanes.reduce((best, other) => (other.waiting.length < best.waiting.length ? other : best));
    // The bytes may be a view of something larger, all of which would be cloned.
    const bytes = new Uint8Array(lines.bytes);
    return new Promise((resolve, reject) => {
      lane.waiting.push({ resolve, reject });
      lane.worker.postMessage({ ...lines, bytes }, [bytes.buffer]);
    });
  }

  async close(): Promise<void> {
    await Promise.all(this.lanes.splice(0).map(({ worker }) => worker.terminate()));
  }

  private startLane(): Lane {
    const worker = new Worker(packagePath('dist/intake/prepare-worker.js'), { workerData: this.filter, execArgv: [] });
    const lane: Lane = { worker, waiting: [] };
    worker.on('message', (batch: PreparedBatch) => lane.waiting.shift()?.resolve(batch));
    worker.on('error', (error) => {
      this.lanes = this.lanes.filter((other) => other !== lane);
      for (const { reject } of lane.waiting.splice(0)) reject(error);
    });
    return lane;
  }
}
