// Answers each block with its content, or with null if it is damaged.
import { parentPort } from 'node:worker_threads';
import Bzip2 from '@foxglove/wasm-bz2';
import { asWholeFile, type Block } from './bzip2-blocks.js';

/** Room for a usual block, and for one that is all runs of a single byte. */
const OUTPUT_SIZES = [2_000_000, 47_000_000];

const bzip2 = await Bzip2.init();

function decompress(block: Block): Uint8Array | null {
  const file = asWholeFile(block);
  for (const size of OUTPUT_SIZES) {
    try {
      return bzip2.decompress(file, size);
    } catch {
      // Too little room, or damage, which more room will not mend.
    }
  }
  return null;
}

parentPort?.on('message', (block: Block) => {
  const content = decompress(block);
  parentPort?.postMessage(content, content ? [content.buffer as ArrayBuffer] : []);
});
