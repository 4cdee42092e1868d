// What the page costs: how much open sockets slow a replay, and how fast its API answers over a full store.
// Usage: npm run bench:dashboard -- [FILE] [--posts 1000000] [--sockets 200] [--rounds 3] [--repeats 3] [--data DIR]
// With --rounds 0 it times only the API. So it does with --data, over a folder that it fills once and keeps.
import { once } from 'node:events';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { WebSocket } from 'ws';
import { writeSynthetic } from '../main/inputs.mjs';
import { cpuSeconds, percentile, startRun } from './command.mjs';

const option = (fallback) => ({ type: 'string', default: String(fallback) });
const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    posts: option(1_000_000),
    sockets: option(200),
    rounds: option(3),
    repeats: option(3),
    data: { type: 'string' },
  },
});

const FIRST_SCREEN = [
  'status',
  'period',
  'cloud?tags=all&terms=auto',
  'countries',
  'activity',
  'sentiment',
  'alerts?limit=200',
  'posts?limit=15&scored=true',
];
const SEARCHES = new URLSearchParams({ q1: 'love OR great', q2: 'today NOT love', q3: '"so much"' });
const FILTERED_PANELS = [
  'cloud?',
  'cloud?terms=phrases&',
  'countries?',
  'activity?',
  'sentiment?',
  'places?',
  'accounts?',
  'posts?limit=15&scored=true&',
  'posts?limit=50&',
  'posts?limit=10&order=top&',
  'links?limit=50&',
  'graph?graph=hashtags&limit=70&',
  'graph?graph=accounts&limit=110&',
  `compare?${SEARCHES}&`,
  `contrast?${SEARCHES}&`,
];
const OTHER_CALLS = [
  'status',
  'health',
  'pipeline',
  'relation?name=hash_count',
  'relation?name=rawstream',
  ...['period', 'facets', 'alerts'].flatMap((name) => [name, `${name}?period=all`]),
];

/** Replays the input into an empty folder while each socket watches the first screen, and leaves the run up. */
async function replay(input, data, socketCount) {
  rmSync(data, { recursive: true, force: true });
  const run = await startRun([input, '--data', data]);
  const started = performance.now();
  const updates = [];
  const sockets = Array.from({ length: socketCount }, async (_, index) => {
    const socket = new WebSocket(`${run.url.replace('http', 'ws')}/api/live`, { skipUTF8Validation: true });
    updates[index] = 0;
    socket.on('message', () => updates[index]++);
    await once(socket, 'open');
    socket.send(JSON.stringify({ watch: FIRST_SCREEN }));
    return socket;
  });
  await run.says(/input has ended/i);
  const seconds = (performance.now() - started) / 1000;
  for (const socket of await Promise.all(sockets)) socket.terminate();
  const heard = socketCount > 0 ? `, and each got at least ${Math.min(...updates)} updates` : '';
  console.error(`Replay with ${socketCount} sockets: ${seconds.toFixed(1)} s${heard}`);
  return { run, seconds };
}

/** Replays one post that is filtered out, so that the run is as a replay leaves it. */
async function reopen(data, folder) {
  const input = join(folder, 'one.jsonl');
  writeSynthetic(input, 1);
  const run = await startRun([input, '--data', data, '--track', 'nosuchword']);
  await run.says(/input has ended/i);
  return run;
}

async function timeCalls({ url, pid }) {
  const get = async (path) => {
    const response = await fetch(`${url}/api/${path}`);
    if (!response.ok) throw new Error(`${path}: ${await response.text()}`);
    return response.json();
  };
  const { posts, first, now } = await get('status');
  // The commonest tag and country, as they are the dearest to filter by.
  const hashtag = encodeURIComponent((await get('cloud')).words[0]?.tag ?? 'none');
  const country = (await get('countries')).countries[0]?.code ?? 'US';
  const phrase = encodeURIComponent((await get('cloud?terms=phrases')).words[0]?.tag ?? 'none');
  const third = Math.round((now - first) / 3 / 600_000) * 600_000 || 600_000;
  const start = Math.floor(first / 600_000) * 600_000 + third;
  const periods = {
    'opening period': '',
    'a brushed third': `from=${start}&to=${start + third}&`,
    'all time': 'period=all&',
  };
  const filters = [
    '',
    `hashtag=${hashtag}`,
    `country=${country}`,
    'language=en',
    'text=love',
    'search=love',
    `phrase=${phrase}`,
  ];

  const groups = { 'other calls': OTHER_CALLS };
  for (const [name, period] of Object.entries(periods)) {
    const calls = (some) => some.flatMap((filter) => FILTERED_PANELS.map((panel) => `${panel}${period}${filter}`));
    groups[name] = calls(filters.slice(0, 1));
    groups[`${name}, filtered`] = calls(filters.slice(1));
  }
  const timings = [];
  for (let repeat = 0; repeat < Number(values.repeats); repeat++) {
    for (const [group, paths] of Object.entries(groups)) {
      for (const path of paths) {
        const [started, used] = [performance.now(), cpuSeconds(pid)];
        await get(path);
        const ms = Math.round(performance.now() - started);
        timings.push({ group, path, ms, cpu: Math.round(1000 * (cpuSeconds(pid) - used)) });
      }
    }
  }
  const summarise = (some) => {
    const times = some.map(({ ms }) => ms);
    const slowest = some.reduce((a, b) => (b.ms > a.ms ? b : a));
    return {
      calls: some.length,
      median: percentile(times, 0.5),
      p95: percentile(times, 0.95),
      max: slowest.ms,
      'p95, processor': percentile(
        some.map(({ cpu }) => cpu),
        0.95,
      ),
      slowest: slowest.path.replace(`${SEARCHES}&`, ''),
    };
  };
  console.log(
    `API calls over ${posts.toLocaleString('en')} stored posts, one at a time, in ms. Warble caches no answer.`,
  );
  console.table({
    ...Object.fromEntries(
      Object.keys(groups).map((name) => [name, summarise(timings.filter(({ group }) => group === name))]),
    ),
    ALL: summarise(timings),
  });
  const ofPanel = (panel) =>
    timings.filter(({ path }) => FILTERED_PANELS.findLast((start) => path.startsWith(start)) === panel);
  console.table(
    Object.fromEntries(FILTERED_PANELS.map((panel) => [panel.replace(SEARCHES, ''), summarise(ofPanel(panel))])),
  );
}

async function timeIngestion(input, data) {
  const [alone, watched] = [[], []];
  for (let round = 1; round <= Number(values.rounds); round++) {
    for (const [times, socketCount] of [
      [alone, 0],
      [watched, Number(values.sockets)],
    ]) {
      const { run, seconds } = await replay(input, data, socketCount);
      if (times === watched && round === Number(values.rounds)) await timeCalls(run);
      await run.stop();
      times.push(seconds);
    }
  }
  const [without, withSockets] = [percentile(alone, 0.5), percentile(watched, 0.5)];
  console.log(
    `Ingestion, median of ${values.rounds}: ${without.toFixed(1)} s alone and ${withSockets.toFixed(1)} s with ` +
      `${values.sockets} sockets, which is ${(100 * (withSockets / without - 1)).toFixed(1)}% longer.`,
  );
}

const folder = mkdtempSync(join(tmpdir(), 'warble-bench-'));
try {
  const data = values.data ?? join(folder, 'data');
  const isFilled = existsSync(data);
  const input = positionals[0] ?? join(folder, 'synthetic.jsonl');
  if (!positionals[0] && !isFilled) writeSynthetic(input, Number(values.posts));
  if (Number(values.rounds) > 0 && !values.data) await timeIngestion(input, data);
  else {
    const run = isFilled ? await reopen(data, folder) : (await replay(input, data, 0)).run;
    await timeCalls(run);
    await run.stop();
  }
} finally {
  rmSync(folder, { recursive: true, force: true });
}
