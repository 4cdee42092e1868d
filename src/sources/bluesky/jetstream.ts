import { WebSocket } from 'ws';
import { isObject, parseOrNothing } from '../../common/json.js';
import { failureOf } from '../live/http.js';
import { Inbox, type Patience, waitFor } from '../live/inbox.js';
import { unreachable } from '../live/interruption.js';
import { LONGEST_MESSAGE } from '../live/splitter.js';

const V1_PATH = '/subscribe';
const V2_PATH = '/xrpc/network.bsky.jetstream.subscribeEvents';

/** An address with no path speaks v2 if it is one of Bluesky's new hosts, and otherwise v1, which every server has. */
export function subscriptionUrl(host: URL, since: number | undefined): URL {
  const url = new URL(host);
  if (url.pathname === '/') url.pathname = /^jetstream\..*\.bsky\.network$/.test(url.hostname) ? V2_PATH : V1_PATH;
  url.searchParams.set(url.pathname.endsWith(V2_PATH) ? 'collections' : 'wantedCollections', 'app.bsky.feed.post');
  url.searchParams.set('maxMessageSizeBytes', String(LONGEST_MESSAGE));
  // Both versions take microseconds. A sequence number would mean nothing to the next host.
  if (since !== undefined) url.searchParams.set('cursor', String(Math.floor(since) * 1000));
  return url;
}

/** Pings are no sign of life here, as a server that has lost its relay still sends them. */
export async function subscribe(url: URL, patience: Patience): Promise<Inbox<string>> {
  const socket = new WebSocket(url, { maxPayload: 16 * LONGEST_MESSAGE, headers: { 'user-agent': 'warble' } });
  patience.signal.addEventListener('abort', () => socket.terminate());
  const inbox = new Inbox<string>(url.host, patience, socket);
  socket.on('message', (data: Buffer) => inbox.put([data.toString()], data.length));
  socket.on('close', () => inbox.end());
  socket.on('error', (error) => inbox.broken(error));
  const opened = new Promise((resolve, reject) => {
    socket.on('open', resolve);
    socket.on('error', (error) => reject(unreachable(url.host, error)));
    socket.on('unexpected-response', (_, response) => failureOf(url, response, patience).then(reject));
  });
  await waitFor(url.host, patience, opened);
  return inbox;
}

/** What a frame says about the stream. Its posts and deletions are for `shapes` to read. */
export interface Envelope {
  /** When the server saw the event. */
  time?: number;
  /** The server is about to hang up. */
  error?: string;
  renamed?: { did: string; handle: string };
}

export function readEnvelope(text: string): Envelope {
  const frame = parseOrNothing(text);
  if (!isObject(frame)) return {};
  if (frame.$type === 'error') return { error: [frame.error, frame.message].filter(Boolean).join(': ') };
  const event = isObject(frame.payload) ? frame.payload : frame;
  const time = typeof event.time_us === 'number' ? Math.floor(event.time_us / 1000) : Date.parse(String(event.time));
  const handle = isObject(event.identity) ? event.identity.handle : undefined;
  return {
    time: time > 0 ? time : undefined,
    renamed: typeof handle === 'string' ? { did: String(event.did), handle } : undefined,
  };
}
