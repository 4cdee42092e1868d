// One thread that reads a file and parses each line. Prints the seconds that it took, without Node's start-up.
import { createReadStream } from 'node:fs';
import { createInterface } from 'node:readline';
import { createGunzip } from 'node:zlib';

const [path] = process.argv.slice(2);
const started = performance.now();
const file = createReadStream(path);
let parsed = 0;
for await (const line of createInterface({ input: path.endsWith('.gz') ? file.pipe(createGunzip()) : file })) {
  try {
    JSON.parse(line);
    parsed++;
  } catch {
    // Warble skips a bad line too.
  }
}
console.log(JSON.stringify({ parsed, seconds: (performance.now() - started) / 1000 }));
