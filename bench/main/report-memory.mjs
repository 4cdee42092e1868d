// Loaded into Warble's process, to print its peak resident memory (threads and DuckDB included) as it exits.
import { writeSync } from 'node:fs';
import { isMainThread } from 'node:worker_threads';

if (isMainThread) {
  process.on('exit', () =>
    writeSync(1, `${JSON.stringify({ peakMb: (process.resourceUsage().maxRSS * 1024) / 1e6 })}\n`),
  );
}
