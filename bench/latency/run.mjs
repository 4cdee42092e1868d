// How long a post takes from a live source to the first screen of a real browser, scored.
// Usage: npm run bench:latency -- [--rate 1000] [--seconds 60] [--warm-up 10]
//
// The page lists only the newest few posts. So a post counts as arrived in the first frame that shows it or a later
// one, as posts go through the pipeline in order.
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { PostGenerator } from '../../dist/sources/synthetic/generator.js';
import { launchChromium } from '../../test/browser/chromium.mjs';
import { percentile, startRun } from '../dashboard/command.mjs';

const option = (fallback) => ({ type: 'string', default: String(fallback) });
const { values } = parseArgs({ options: { rate: option(1000), seconds: option(60), 'warm-up': option(10) } });
const [rate, seconds, warmUp] = [values.rate, values.seconds, values['warm-up']].map(Number);
const TICK_MS = 10;
/** Posts keep coming for this long after the last measured one, so that it too is measured under load. */
const TAIL_MS = 3000;

/** Sends synthetic posts at `rate`. A post's id is its index in the result, which holds when each was due. */
async function send(connection, forMs) {
  const generator = new PostGenerator(1);
  const dueAt = [];
  const end = Date.now() + forMs;
  for (let from = Date.now(); from < end; ) {
    await delay(TICK_MS);
    const to = Date.now();
    const lines = generator.generate({ from, to, rate }).posts.map((post, index, { length }) => {
      // The clock starts when a post was due, so a sender that falls behind cannot hide a delay.
      const due = from + ((to - from) * index) / length;
      return `${JSON.stringify({ ...post, CreatedAt: Math.floor(due), Id: String(dueAt.push(due) - 1) })}\n`;
    });
    connection.write(lines.join(''));
    from = to;
  }
  return dueAt;
}

/** Runs in the page. */
function recordFrames() {
  window.shown = [];
  let newest;
  new MutationObserver(() => {
    const id = document.querySelector('.post:has(.badge)')?.dataset.id;
    if (id === undefined || id === newest) return;
    newest = id;
    // A timer set in an animation frame fires once that frame is painted.
    requestAnimationFrame(() => setTimeout(() => window.shown.push({ id: Number(id), at: Date.now() })));
  }).observe(document.body, { childList: true, subtree: true });
}

const data = mkdtempSync(join(tmpdir(), 'warble-bench-'));
const source = createServer().listen(0, '127.0.0.1');
await once(source, 'listening');
const connected = once(source, 'connection');
const run = await startRun(['--source', `tcp:${source.address().port}`, '--data', data]);
const browser = await launchChromium();
try {
  const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
  await page.goto(run.url);
  await page.evaluate(recordFrames);
  const [connection] = await connected;
  connection.setNoDelay().on('error', () => undefined);
  const dueAt = await send(connection, (warmUp + seconds) * 1000 + TAIL_MS);
  const shown = await page.evaluate('window.shown');

  const start = dueAt[0] + warmUp * 1000;
  let frame = 0;
  const latencies = dueAt.flatMap((due, id) => {
    while (shown[frame]?.id < id) frame++;
    return due < start || due >= start + seconds * 1000 ? [] : (shown[frame]?.at ?? Number.POSITIVE_INFINITY) - due;
  });
  const at = (share) => `${Math.round(percentile(latencies, share))} ms`;
  console.log(`${latencies.length} posts in ${seconds} s, from a TCP source to a painted frame of Chromium:`);
  console.log(`median ${at(0.5)}, p95 ${at(0.95)}, p99 ${at(0.99)}, longest ${at(1)}`);
  console.log(`${latencies.filter((ms) => !Number.isFinite(ms)).length} had not arrived ${TAIL_MS} ms after the last.`);
} finally {
  await browser.close();
  await run.stop();
  source.close();
  rmSync(data, { recursive: true, force: true });
}
