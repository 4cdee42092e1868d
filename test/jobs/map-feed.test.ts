import { join } from 'node:path';
import { expect, it, vi } from 'vitest';
import { query, runOnce, startWarble } from '../support/cli.js';
import { jsonLines, post, tempFile, tempFolder } from '../support/fixtures.js';

const EVENTS = 'SELECT created, coordinates, numberOfEvents FROM geo_events ORDER BY ALL';
const at = (second, Latitude, Longitude) => post(second, { GeoLocation: { Latitude, Longitude } });
const event = (second, lat, lon, numberOfEvents) => ({
  created: `2024-01-01 00:00:${second}.999 UTC`,
  coordinates: { lon, lat },
  numberOfEvents,
});

it('publishes each cell once, when its window is final, across a kill and an older file', async () => {
  const data = join(tempFolder(), 'data');
  const posts = [at(1, 43.25, 43.21), at(2, 43.29, 43.28), at(3, -0.25, 0.31), post(4), at(11, 10, 20)];
  const final = [event('04', -0.3, 0.3, 1), event('04', 43.2, 43.2, 2)];

  const run = startWarble(['run', '-', '--data', data, '--port', '0']);
  run.child.stdin.write(jsonLines(posts));
  await run.url();
  await vi.waitFor(async () => expect(await query(data, EVENTS)).toEqual(final), { timeout: 120_000, interval: 200 });
  await run.stop('SIGKILL');

  await runOnce([tempFile('posts.jsonl', jsonLines([...posts, at(12, 10, 20)])), '--data', data]);
  await runOnce([tempFile('older.jsonl', jsonLines([at(0, 1, 2)])), '--data', data]);
  expect(await query(data, EVENTS)).toEqual([final[0], event('04', 1, 2, 1), final[1], event('14', 10, 20, 2)]);
});
