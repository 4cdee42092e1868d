import './short-sleeps.js';
import { createServer } from 'node:net';
import { expect, it } from 'vitest';
import { Framing } from '../../../src/sources/tcp/framing.js';
import { jsonLines, post } from '../../support/fixtures.js';
import { listen, range, startSource } from './harness.js';

/** Each connection takes the next of `script`. */
const serve = (...script) => listen(createServer((socket) => script.shift()?.(socket)));

async function readOnce(bytes) {
  const source = await startSource(`tcp:${await serve((socket) => socket.end(bytes))}`, { flags: { once: true } });
  await source.done;
  return source;
}

it.each([
  ['texts', 't_end', ['two\nlines 😀', '{not json}', '{"Text": "json"}', 'é']],
  ['texts that begin as JSON', 't_end', ['{"Text": "json"}', 'plain']],
  ['JSON lines', '\n', ['{"Text": "the front_end 😀"}', 'junk t_end', '{"Text": "é"}']],
  ['JSON lines after a greeting', '\n', ['hello', '{"Text": "at_end"}']],
])('frames %s, split anywhere', (_, ending, messages) => {
  const bytes = Buffer.from(messages.map((message) => message + ending).join(''));
  for (const first of range(0, bytes.length)) {
    for (const second of range(first, bytes.length)) {
      const framing = new Framing();
      const chunks = [bytes.subarray(0, first), bytes.subarray(first, second), bytes.subarray(second)];
      expect(chunks.flatMap((chunk) => framing.split(chunk))).toEqual(messages);
    }
  }
});

it('makes a post of each text, even the same text twice, and ends with --once when the peer closes', async () => {
  const source = await readOnce('samet_end\nsamet_end t_endcut sh');
  expect(source.posts).toMatchObject([{ Text: 'same', Network: 'tcp' }, { Text: 'same' }]);
  expect(new Set([...source.ids(), ...(await readOnce('samet_end')).ids()]).size).toBe(3);
  expect(source.rejects).toMatchObject([{ content: 'cut sh' }]);
});

it('reads JSON lines as seen now, the last one with no line break', async () => {
  const before = Date.now();
  const source = await readOnce(`${jsonLines([post(1)])}{"broken\r\n\r\n${JSON.stringify(post(2))}`);
  expect(source.ids()).toEqual(['1', '2']);
  expect(source.posts.every(({ SeenAt }) => SeenAt >= before)).toBe(true);
  expect(source.rejects).toHaveLength(1);
});

it('skips a message that is too long', async () => {
  const source = await readOnce(`firstt_end${'x'.repeat(5e6)}t_endlastt_end`);
  expect(source.posts.map(({ Text }) => Text)).toEqual(['first', 'last']);
  expect(source.rejects).toMatchObject([{ cause: expect.stringContaining('longer than') }]);
});

it('reconnects after a cut and after silence, never joins halves, and notes the gaps', async () => {
  const address = await serve(
    (socket) => socket.end('onet_endtw'),
    (socket) => socket.write('threet_end'),
    (socket) => socket.write(jsonLines([post(4, { Text: 'four' })])),
  );
  const source = await startSource(`tcp:${address}`, { flags: { silence: '1s' } });
  await source.until(() => source.posts.length === 3);
  expect(source.posts.map(({ Text }) => Text)).toEqual(['one', 'three', 'four']);
  expect(source.gaps.length).toBeGreaterThanOrEqual(2);
  expect(source.troubles().join()).toMatch(/closed the connection.*silent/);
});

it('gives up with --once when nothing listens', async () => {
  const server = createServer();
  const address = await listen(server);
  server.close();
  await expect((await startSource(`tcp:${address}`, { flags: { once: true } })).done).rejects.toThrow(
    /cannot be reached.*gave up/,
  );
});
