import { StringDecoder } from 'node:string_decoder';

/** In characters. The longest real post, with all its metadata, is a small part of this. */
export const LONGEST_MESSAGE = 2 ** 20;

/** Cuts UTF-8 into messages that end in `ending`, wherever the chunks happen to break. */
export class Splitter {
  private readonly decoder = new StringDecoder('utf8');
  private pending = '';
  /** The start of a message that is too long, whose rest is being skipped. */
  private oversized: string | undefined;

  constructor(private readonly ending = '\n') {}

  /** What has come since the last whole message. */
  get rest(): string {
    return this.oversized ?? this.pending;
  }

  /** A message that is too long is cut short, but still comes out longer than `LONGEST_MESSAGE`. */
  split(chunk: Buffer): string[] {
    const messages = (this.pending + this.decoder.write(chunk)).split(this.ending);
    this.pending = messages.pop() ?? '';
    if (this.oversized !== undefined && messages.length > 0) {
      messages[0] = this.oversized;
      this.oversized = undefined;
    }
    if (this.pending.length > LONGEST_MESSAGE + this.ending.length) {
      this.oversized ??= this.pending;
      this.pending = this.pending.slice(-this.ending.length);
    }
    return messages;
  }
}
