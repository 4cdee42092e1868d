import { codeOf, messageOf } from '../../common/errors.js';

/** Trouble that a new connection may cure. Any other error ends the source. */
export class Interruption extends Error {
  /** The HTTP status, if the service answered with one. */
  readonly status: number | undefined;
  /** How long the service asked us to wait. */
  readonly waitMs: number | undefined;

  constructor(message: string, { status, waitMs }: { status?: number; waitMs?: number } = {}) {
    super(message);
    this.status = status;
    this.waitMs = waitMs;
  }
}

export class Silence extends Interruption {}

/** No connection was made, so the service did nothing. */
export class Unreachable extends Interruption {}

export function unreachable(peer: string, cause: unknown): Interruption {
  const code = codeOf(cause) ?? '';
  const Kind = /^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN|E(HOST|NET)UNREACH)$|CERT/.test(code) ? Unreachable : Interruption;
  return new Kind(`${peer} cannot be reached (${printable(messageOf(cause))}).`);
}

/** Another's text, made safe and short enough for a terminal. */
export function printable(text: string): string {
  return text
    .replace(/\p{C}+/gu, ' ')
    .trim()
    .replace(/\.$/, '')
    .slice(0, 300);
}
