import { createServer } from 'node:http';
import { WebSocketServer } from 'ws';
import { listen } from './harness.js';

export const V2_PATH = '/xrpc/network.bsky.jetstream.subscribeEvents';
export const postId = (n, did = 'did:plc:a') => `at://${did}/app.bsky.feed.post/k${n}`;

/** A synthetic post that the server saw at `time`. */
export const commit = (n, time, { did = 'did:plc:a', operation = 'create', ...record } = {}) => ({
  did,
  time,
  kind: 'commit',
  body: {
    rev: 'r',
    operation,
    collection: 'app.bsky.feed.post',
    rkey: `k${n}`,
    record:
      operation === 'delete' ? undefined : { text: `post ${n}`, createdAt: new Date(time).toISOString(), ...record },
  },
});

function encode(version, { did, time, kind, body }, seq) {
  if (version === 1) return JSON.stringify({ did, time_us: time * 1000, kind, [kind]: body });
  const $type = `network.bsky.jetstream.subscribeEvents#${kind}`;
  const stamp = new Date(time).toISOString().replace('Z', '000Z');
  const rest = kind === 'commit' ? body : { [kind]: body };
  return JSON.stringify({ $type: 'message', payload: { $type, seq, did, time: stamp, ...rest } });
}

/**
 * Jetstream, in both versions. A cursor replays `events`, and the first connection gets them all as if live.
 * Each connection takes the next of `script`: `{ refuse: [status, body, header] }` or `(link) => ...`.
 */
export async function startJetstream(events, script = [], { refuseBefore = 0 } = {}) {
  const sockets = new WebSocketServer({ noServer: true });
  const requests = [];
  const server = createServer().on('upgrade', (request, socket, head) => {
    const url = new URL(request.url, 'ws://localhost');
    requests.push(url);
    const version = url.pathname === V2_PATH ? 2 : 1;
    const cursor = url.searchParams.has('cursor') ? Number(url.searchParams.get('cursor')) / 1000 : undefined;
    const refuse = (status, body, header = 'x-none: 0') => {
      const text = JSON.stringify(body);
      socket.end(`HTTP/1.1 ${status} No\r\n${header}\r\ncontent-length: ${text.length}\r\n\r\n${text}`);
    };
    if (version === 1 && url.pathname !== '/subscribe') return refuse(404, {});
    if (version === 2 && url.searchParams.has('wantedCollections')) return refuse(400, { error: 'InvalidRequest' });
    if (cursor < refuseBefore) return refuse(400, { error: 'CursorTooOld', message: 'below the floor' });
    const step = script.shift() ?? (({ frames, send }) => send(frames));
    if (step.refuse) return refuse(...step.refuse);
    sockets.handleUpgrade(request, socket, head, (ws) => {
      ws.on('error', () => undefined);
      const isFirst = sockets.served === undefined;
      sockets.served = true;
      const due = events.filter(({ time }) => (cursor === undefined ? isFirst : time >= cursor));
      step({
        ws,
        frames: due.map((event) => encode(version, event, events.indexOf(event) + 1)),
        send: (frames) => frames.map((frame) => ws.send(frame)),
        // The header promises 120 bytes.
        cutMidFrame: () => socket.end(Buffer.concat([Buffer.from([0x81, 120]), Buffer.from('{"did":')])),
      });
    });
  });
  return { url: `ws://${await listen(server)}`, requests };
}
