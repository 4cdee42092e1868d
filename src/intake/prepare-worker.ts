import { parentPort, workerData } from 'node:worker_threads';
import { type JsonLines, parseJsonLines } from '../sources/files/json-lines.js';
import { createPrepare } from './prepare.js';

const prepare = createPrepare(workerData);

parentPort?.on('message', (lines: JsonLines) => {
  const prepared = prepare(parseJsonLines(lines), { name: lines.origin, live: false });
  parentPort?.postMessage(prepared, [prepared.packed.buffer as ArrayBuffer]);
});
