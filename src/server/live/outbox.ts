import type { WebSocket } from 'ws';
import { SECOND } from '../../common/time.js';

const MOST_BUFFERED_BYTES = 256 * 1024;
const HEARTBEAT_MS = 30 * SECOND;

/** Ends a socket whose other end has stopped reading, or has gone without a word. */
export function dropWhenSilent(socket: WebSocket): void {
  let answered = true;
  const timer = setInterval(() => {
    if (!answered) return socket.terminate();
    answered = false;
    socket.ping();
  }, HEARTBEAT_MS);
  socket.on('pong', () => {
    answered = true;
  });
  socket.on('close', () => clearInterval(timer));
}

/** Sends panels to one socket. While it is slow only the newest message of each path waits, so it skips ahead. */
export class Outbox {
  private readonly waiting = new Map<string, Buffer>();

  constructor(private readonly socket: Pick<WebSocket, 'bufferedAmount' | 'send'>) {}

  offer(path: string, message: Buffer): void {
    this.waiting.set(path, message);
    this.flush();
  }

  /** Forgets what waits for other paths. */
  keepOnly(paths: ReadonlySet<string>): void {
    for (const path of this.waiting.keys()) if (!paths.has(path)) this.waiting.delete(path);
  }

  private readonly flush = (): void => {
    for (const [path, message] of this.waiting) {
      if (this.socket.bufferedAmount > MOST_BUFFERED_BYTES) return;
      this.waiting.delete(path);
      this.socket.send(message, { binary: false }, this.flush);
    }
  };
}
