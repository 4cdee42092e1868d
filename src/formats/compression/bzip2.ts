// bzip2 is slow in any language, so its blocks are shared among threads that run libbz2 as WebAssembly.
import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import { packagePath } from '../../common/paths.js';
import { SECOND } from '../../common/time.js';
import { type Bytes, DamagedData } from '../bytes.js';
import { type Block, splitBlocks } from './bzip2-blocks.js';

const THREADS = Math.min(availableParallelism(), 4);
const BLOCKS_AHEAD = THREADS * 2;
/** A thread waits this long for the next file of a folder. */
const IDLE_MS = 2 * SECOND;

class Decoder {
  readonly waiting: { resolve(content: Uint8Array | null): void; reject(error: unknown): void }[] = [];
  private readonly worker = new Worker(packagePath('dist/formats/compression/bzip2-worker.js'), { execArgv: [] });
  private idle: NodeJS.Timeout | undefined;

  constructor() {
    this.worker.on('message', (content: Uint8Array | null) => {
      this.waiting.shift()?.resolve(content);
      if (this.waiting.length > 0) return;
      this.worker.unref();
      this.idle = setTimeout(() => this.retire(), IDLE_MS).unref();
    });
    this.worker.on('error', (error) => {
      this.retire();
      for (const { reject } of this.waiting.splice(0)) reject(error);
    });
  }

  decode(block: Block): Promise<Uint8Array | null> {
    clearTimeout(this.idle);
    this.worker.ref();
    this.worker.postMessage(block, [block.bytes.buffer as ArrayBuffer]);
    return new Promise((resolve, reject) => this.waiting.push({ resolve, reject }));
  }

  private retire(): void {
    decoders.delete(this);
    void this.worker.terminate();
  }
}

const decoders = new Set<Decoder>();

function leastBusy(): Decoder {
  const [best] = [...decoders].sort((a, b) => a.waiting.length - b.waiting.length);
  if (best && (best.waiting.length === 0 || decoders.size >= THREADS)) return best;
  const decoder = new Decoder();
  decoders.add(decoder);
  return decoder;
}

export async function* bunzip2(bytes: Bytes): Bytes {
  const ahead: Promise<Uint8Array | null>[] = [];
  async function* drain(keep: number): Bytes {
    while (ahead.length > keep) {
      const content = await ahead.shift();
      if (!content) {
        ahead.length = 0;
        throw new DamagedData('the bzip2 data is damaged');
      }
      yield Buffer.from(content.buffer, content.byteOffset, content.length);
    }
  }
  try {
    for await (const block of splitBlocks(bytes)) {
      const content = leastBusy().decode(block);
      // It is awaited in its turn, unless the reader stops first.
      content.catch(() => undefined);
      ahead.push(content);
      yield* drain(BLOCKS_AHEAD);
    }
  } catch (error) {
    yield* drain(0);
    throw error;
  }
  yield* drain(0);
}
