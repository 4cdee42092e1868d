import { Decompress } from 'fzstd';
import { messageOf } from '../../common/errors.js';
import { type Bytes, DamagedData, inSlices } from '../bytes.js';
import { inMegabytes, MAX_ZSTD_WINDOW_BYTES } from '../limits.js';

/** Four bytes can stand for 128 KB, so at most 64 MB come out of one step. */
const STEP_BYTES = 2048;

export async function* unzstd(bytes: Bytes): Bytes {
  const output: Buffer[] = [];
  const decoder = new Decompress((block) => {
    // The decoder has no limit of its own. It keeps the frame's window here, untouched until after the first block.
    const window = (decoder as unknown as { s?: { w?: Uint8Array } }).s?.w?.length ?? 0;
    if (window > MAX_ZSTD_WINDOW_BYTES) {
      throw new DamagedData(
        `the zstd data needs a window of ${inMegabytes(window)}, over the limit of ${inMegabytes(MAX_ZSTD_WINDOW_BYTES)}` +
          ' (pipe it in from: zstd -dc --long=31 FILE)',
      );
    }
    output.push(Buffer.from(block));
  });
  function* push(slice: Uint8Array, isLast: boolean): Generator<Buffer> {
    let failure: unknown;
    try {
      decoder.push(slice, isLast);
    } catch (error) {
      failure = error;
    }
    yield* output.splice(0);
    if (failure instanceof DamagedData) throw failure;
    if (failure) throw new DamagedData(`the zstd data is ${isLast ? 'cut off' : `damaged (${messageOf(failure)})`}`);
  }
  for await (const slice of inSlices(bytes, STEP_BYTES)) yield* push(slice, false);
  yield* push(new Uint8Array(), true);
}
