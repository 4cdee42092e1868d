import { request } from 'node:http';
import { afterEach, describe, expect, it } from 'vitest';
import { Settings } from '../../src/common/settings.js';
import { startServer } from '../../src/server/server.js';
import { Store } from '../../src/store/store.js';
import { tempFolder, testMonitor } from '../support/fixtures.js';
import { listen } from './support.js';

const open = [];
afterEach(async () => {
  for (const thing of open.splice(0).reverse()) await thing.close();
});

/** Every request goes to this server over loopback, whatever its headers say. */
async function start(flags = {}, { environment = {}, healthOnly = false, store = undefined } = {}) {
  if (!store) {
    store = await Store.open(tempFolder());
    open.push(store);
  }
  const monitor = testMonitor();
  const settings = new Settings({ port: 0, ...flags }, environment);
  const server = await startServer({ store, monitor, settings, engineName: 'embedded', healthOnly });
  open.push(server);
  const { port } = new URL(server.url);
  const ask = (path, headers = {}) =>
    new Promise((resolve, reject) => {
      request({ host: '127.0.0.1', port, path, headers }, (response) => resolve(response.resume()))
        .on('error', reject)
        .end();
    });
  const status = async (path, headers) => (await ask(path, headers)).statusCode;
  return { link: server.url, url: `http://127.0.0.1:${port}`, port, ask, status, monitor, store };
}

describe('on loopback', () => {
  it('needs no token, and sets a policy that allows nothing from outside', async () => {
    const { ask } = await start();
    const { statusCode, headers } = await ask('/');
    expect(statusCode).toBe(200);
    expect(headers['content-security-policy']).toMatch(/^default-src 'none'; script-src 'self'; style-src 'self';/);
    expect(headers['content-security-policy']).not.toMatch(/unsafe|\*|https?:/);
  });

  it('refuses a foreign Host or Origin', async () => {
    const { status, port, url } = await start();
    expect(await status('/api/status', { host: `localhost:${port}`, origin: `http://localhost:${port}` })).toBe(200);
    for (const host of ['other.example', '127.0.0.1.other.example', '192.0.2.1', 'no such host']) {
      expect(await status('/api/status', { host }), host).toBe(403);
    }
    for (const origin of ['http://other.example', 'null', 'http://127.0.0.1:1']) {
      expect(await status('/api/status', { origin }), origin).toBe(403);
    }
    expect(await status('/api/status', { 'sec-fetch-site': 'cross-site' })).toBe(403);
    expect(await status('/', { 'sec-fetch-site': 'cross-site' })).toBe(200);

    for (const path of ['live', 'geo']) {
      await expect(listen(url, path, { origin: 'http://other.example' })).rejects.toThrow('403');
      await expect(listen(url, path, { headers: { host: 'other.example' } })).rejects.toThrow('403');
      (await listen(url, path, { origin: url })).close();
    }
  });

  it('answers to an allowed name, also behind a proxy that rewrites Host', async () => {
    const { status } = await start({ 'allow-host': 'Warble.example' });
    expect(await status('/api/status', { host: 'warble.example', origin: 'https://warble.example' })).toBe(200);
    expect(await status('/api/status', { origin: 'https://warble.example' })).toBe(200);
    expect(await status('/api/status', { host: 'warble.example', origin: 'https://warble.example:8443' })).toBe(403);
  });

  it('says what to do when the port is in use', async () => {
    const { port } = await start();
    await expect(start({ port })).rejects.toThrow(`Port ${port} is in use on 127.0.0.1. Stop the program that has it`);
  });
});

describe('off loopback', () => {
  it('makes a token, keeps it for the next run, and trades it for a cookie', async () => {
    const { link, url, ask, status, store } = await start({ host: '0.0.0.0' });
    const token = new URL(link).searchParams.get('token');
    expect(token).toMatch(/^[\w-]{32}$/);
    expect((await start({ host: '0.0.0.0' }, { store })).link).toContain(token);
    for (const path of ['/', '/?token=wrong', '/main.js', '/api/status', '/metrics']) {
      expect(await status(path), path).toBe(401);
    }
    await expect(listen(url, 'live')).rejects.toThrow('401');

    const { statusCode, headers } = await ask(`/?view=map&token=${token}`);
    expect([statusCode, headers.location]).toEqual([303, './?view=map']);
    expect(headers['set-cookie'][0]).toContain('HttpOnly');
    const [cookie] = headers['set-cookie'][0].split(';');
    expect(await status('/api/status', { cookie })).toBe(200);
    (await listen(url, 'live', { headers: { cookie } })).close();
  });

  it("never prints the user's own token, and still refuses a foreign name", async () => {
    const { link, status } = await start({ host: '0.0.0.0' }, { environment: { WARBLE_TOKEN: 'a secret; really' } });
    expect(link).not.toContain('secret');
    const authorization = 'Bearer a secret; really';
    expect(await status('/metrics', { authorization, host: '192.0.2.1:3000' })).toBe(200);
    expect(await status('/metrics', { authorization, host: 'other.example' })).toBe(403);
    expect(await status('/metrics', { authorization: 'Bearer a secret' })).toBe(401);
  });

  it('answers health probes with no token and any Host, and serves no page for other roles', async () => {
    const { status, monitor } = await start(
      { host: '0.0.0.0' },
      { healthOnly: true, environment: { WARBLE_TOKEN: 't' } },
    );
    expect(await status('/healthz', { host: 'pod.example' })).toBe(200);
    expect(await status('/', { authorization: 'Bearer t' })).toBe(404);
    monitor.track('sink', 'files')({ state: 'failed' });
    expect(await status('/healthz')).toBe(503);
  });
});
