import { type Bytes, DamagedData } from './bytes.js';
import { MAX_NESTING, MAX_RECORD_BYTES, TOO_DEEP, TOO_LONG } from './limits.js';

/** The text of one object, not yet parsed, and perhaps cut short. */
export interface JsonValue {
  text: string;
  line: number;
}

const [NEWLINE, SPACE, QUOTE, APOSTROPHE, COMMA, SLASH, COLON, OPEN_LIST, BACKSLASH, CLOSE_LIST, OPEN, CLOSE] =
  Buffer.from('\n "\',/:[\\]{}');

/**
 * Finds the outermost objects in JSON of any size and layout: a list, or objects one after another, indented or not.
 * An object that is too large to hold, or is cut off, is opened in its turn, and gives the objects inside it.
 */
export async function* jsonValues(text: Bytes): AsyncIterable<JsonValue[]> {
  const scanner = new Scanner();
  for await (const chunk of text) {
    scanner.scan(chunk);
    yield scanner.found.splice(0);
    if (scanner.failure) throw new DamagedData(`at line ${scanner.line}, the JSON is ${scanner.failure}`);
  }
  scanner.finish();
  yield scanner.found;
}

class Scanner {
  readonly found: JsonValue[] = [];
  failure: string | undefined;
  line = 1;
  /** How deep the scan is inside the object in hand. Between objects it is 0. */
  private depth = 0;
  private held: Buffer[] = [];
  private heldBytes = 0;
  private startLine = 1;
  /** The byte that will end the string or comment that the scan is in. */
  private closer: number | undefined;
  private isEscaped = false;
  private previous: number | undefined;
  private previousMark: number | undefined;
  private openedLists = 0;

  scan(chunk: Buffer): void {
    let { depth, closer, isEscaped, previous, previousMark } = this;
    let start = 0;
    for (let at = 0; at < chunk.length; at++) {
      const byte = chunk[at] as number;
      if (byte === NEWLINE) {
        this.line++;
        // No string holds a line end, so one that was cut off ends here.
        closer = undefined;
        isEscaped = false;
      } else if (closer !== undefined) {
        if (byte === closer && !isEscaped) closer = undefined;
        isEscaped = byte === BACKSLASH && !isEscaped;
      } else if (byte === SLASH) {
        if (previous === SLASH) closer = NEWLINE;
      } else if (byte > (SPACE as number)) {
        const startsAfresh = byte === OPEN && previous === NEWLINE && ![OPEN_LIST, COMMA, COLON].includes(previousMark);
        if (depth > 0 && startsAfresh) {
          this.emit(chunk.subarray(start, at));
          depth = 0;
        }
        if (byte === QUOTE || byte === APOSTROPHE) closer = byte;
        else if (depth === 0 && byte === OPEN) [depth, start, this.startLine] = [1, at, this.line];
        else if (depth === 0) this.openedLists += byte === OPEN_LIST ? 1 : byte === CLOSE_LIST ? -1 : 0;
        else if (byte === OPEN || byte === OPEN_LIST) depth++;
        else if ((byte === CLOSE || byte === CLOSE_LIST) && --depth === 0) this.emit(chunk.subarray(start, at + 1));
        if (depth + this.openedLists > MAX_NESTING) {
          this.failure = TOO_DEEP;
          return;
        }
        previousMark = byte;
      }
      previous = byte;
    }
    Object.assign(this, { depth, closer, isEscaped, previous, previousMark });
    if (depth === 0) return;
    this.held.push(chunk.subarray(start));
    this.heldBytes += chunk.length - start;
    if (this.heldBytes > MAX_RECORD_BYTES && !this.openHeld()) this.failure = TOO_LONG;
  }

  finish(): void {
    // Only a wrapper is worth opening: the parts of a post that was cut off are not posts.
    const isWrapper = (): boolean =>
      /^\{(?:[^{}[\]]|\{[^{}]*\})*?"(?:data|statuses|tweets|posts|results|items|feed)"\s*:\s*\[\s*\{/.test(
        Buffer.concat(this.held, Math.min(this.heldBytes, 2048)).toString(),
      );
    if (this.depth > 0 && isWrapper()) this.openHeld();
    if (this.depth > 0) this.emit(Buffer.alloc(0));
  }

  private emit(last: Buffer): void {
    const bytes = this.held.length > 0 ? Buffer.concat([...this.held, last]) : last;
    this.found.push({ text: bytes.toString(), line: this.startLine });
    [this.held, this.heldBytes] = [[], 0];
  }

  /** Scans the object in hand again, from just inside its brace. Says whether there were objects in it. */
  private openHeld(): boolean {
    const inside = Buffer.concat(this.held).subarray(1);
    const before = this.found.length;
    Object.assign(this, {
      held: [],
      heldBytes: 0,
      depth: 0,
      closer: undefined,
      isEscaped: false,
      line: this.startLine,
    });
    this.scan(inside);
    return this.found.length > before;
  }
}
