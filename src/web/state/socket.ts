const FIRST_WAIT_MS = 250;
const LONGEST_WAIT_MS = 4000;

export interface SocketEvents {
  open?(): void;
  message(text: string): void;
  lost?(): void;
}

/** A WebSocket that opens again whenever it is lost, until it is closed. */
export class LastingSocket {
  private socket: WebSocket | undefined;
  private waitMs = FIRST_WAIT_MS;
  private timer: number | undefined;

  constructor(
    private readonly path: string,
    private readonly events: SocketEvents,
  ) {
    this.reopen();
  }

  send(message: object): void {
    if (this.socket?.readyState === WebSocket.OPEN) this.socket.send(JSON.stringify(message));
  }

  reopen(): void {
    this.close();
    const socket = new WebSocket(new URL(this.path, location.href).href.replace(/^http/, 'ws'));
    socket.onopen = () => {
      this.waitMs = FIRST_WAIT_MS;
      this.events.open?.();
    };
    socket.onmessage = ({ data }) => this.events.message(data);
    socket.onclose = () => {
      this.events.lost?.();
      this.timer = setTimeout(() => this.reopen(), this.waitMs);
      this.waitMs = Math.min(this.waitMs * 2, LONGEST_WAIT_MS);
    };
    this.socket = socket;
  }

  close(): void {
    clearTimeout(this.timer);
    if (!this.socket) return;
    this.socket.onclose = null;
    this.socket.close();
  }
}
