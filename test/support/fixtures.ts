import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';
import { Monitor } from '../../src/common/monitor.js';

const folders = [];
afterAll(() => {
  for (const folder of folders.splice(0)) rmSync(folder, { recursive: true, force: true });
});

/** A new folder that is removed when the test file ends. */
export function tempFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'warble-test-'));
  folders.push(folder);
  return folder;
}

export function tempFile(name, content) {
  const path = join(tempFolder(), name);
  writeFileSync(path, content);
  return path;
}

/** A monitor that keeps what was logged in `messages`. */
export function testMonitor() {
  const messages = [];
  const keep = (message) => messages.push(message);
  return Object.assign(new Monitor({ info: keep, warn: keep }), { messages });
}

/** A time at which every window of ksql/ starts. */
export const T0 = Date.UTC(2024, 0, 1);

/** A synthetic post, `id` seconds after T0. */
export function post(id, fields = {}) {
  return {
    CreatedAt: T0 + id * 1000,
    Id: String(id),
    Network: 'x',
    Text: `What a lovely day number ${id} #sun`,
    Lang: 'en',
    Retweet: false,
    User: { Id: `u${id}`, Name: `User ${id}`, ScreenName: `user${id}` },
    HashtagEntities: [{ Text: 'sun' }],
    ...fields,
  };
}

export const jsonLines = (records) => records.map((record) => `${JSON.stringify(record)}\n`).join('');
