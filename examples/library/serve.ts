// Serves the page until it is stopped. An arrow marks what a line prints.
import { run } from 'warble';

const stop = new AbortController();
process.once('SIGINT', () => stop.abort());

await run({
  settings: { source: 'synthetic', rate: 1, port: 0, data: 'live' },
  signal: stop.signal,
  async onPage(url) {
    console.log((await fetch(url)).status); // → 200
    stop.abort();
  },
});
