import { isObject, parseOrNothing } from '../../common/json.js';
import { LONGEST_MESSAGE, Splitter } from '../live/splitter.js';

const END_OF_TEXT = 't_end';

const opensObject = (text: string): boolean => /^\s*\{\s*"/.test(text);

export const isJsonObject = (text: string): boolean => opensObject(text) && isObject(parseOrNothing(text.trim()));

/**
 * Cuts a connection's bytes into messages. A text may hold line breaks, and JSON may hold "t_end", so the first whole
 * message settles which of the two ends every message on this connection.
 */
export class Framing {
  /** Unknown until then. */
  kind: 'lines' | 'texts' | undefined;
  private splitter = new Splitter();
  private held = Buffer.alloc(0);

  split(chunk: Buffer): string[] {
    if (this.kind) return this.splitter.split(chunk);
    this.held = Buffer.concat([this.held, chunk]);
    const kind = recognise(this.held.toString()) ?? (this.held.length > LONGEST_MESSAGE ? 'lines' : undefined);
    return kind ? this.settle(kind) : [];
  }

  /** What is left once the connection has closed: whole messages, and then what has no ending. */
  finish(): { messages: string[]; rest: string } {
    const messages = this.kind ? [] : this.settle(opensObject(this.held.toString()) ? 'lines' : 'texts');
    return { messages, rest: this.splitter.rest };
  }

  private settle(kind: 'lines' | 'texts'): string[] {
    const { held } = this;
    this.held = Buffer.alloc(0);
    this.kind = kind;
    this.splitter = new Splitter(kind === 'lines' ? '\n' : END_OF_TEXT);
    return this.splitter.split(held);
  }
}

function recognise(start: string): Framing['kind'] {
  const lines = start.split('\n');
  for (const [index, line] of lines.entries()) {
    if (index < lines.length - 1 && isJsonObject(line)) return 'lines';
    const end = line.indexOf(END_OF_TEXT);
    if (end >= 0 && (!opensObject(line) || line.includes(`}${END_OF_TEXT}`))) return 'texts';
  }
  return undefined;
}
