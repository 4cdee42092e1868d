// Writes objects of one shape as JSON lines, straight to UTF-8. Going through `JSON.stringify` and a string takes
// three times as long on Node 20, and would be the largest cost of a post.
import { isObject, type JsonShape, toJson } from './json.js';

const NEWLINE = 0x0a;
const QUOTE = 0x22;
const COMMA = 0x2c;
const BACKSLASH = 0x5c;
const OPEN_LIST = 0x5b;
const CLOSE_LIST = 0x5d;
const OPEN = 0x7b;
const CLOSE = 0x7d;
const ZERO = 0x30;
const REPLACEMENT = 0xfffd;
/** No UTF-16 unit takes more, as in `\u001f`. */
const MOST_BYTES_EACH = 6;
/** V8 has many kinds of string, and would otherwise look the method up again for each character. */
const { charCodeAt } = String.prototype;

interface FieldPlan {
  name: string;
  /** `"name":` in UTF-8, four bytes to a number, as those are copied faster. */
  words: Int32Array;
  length: number;
  /** The fields of its value, or of its items, if those are objects. */
  fields: FieldPlan[] | undefined;
}

function planOf(shape: JsonShape | undefined): FieldPlan[] | undefined {
  if (Array.isArray(shape)) return planOf(shape[0]);
  if (!isObject(shape)) return undefined;
  return Object.entries(shape).map(([name, field]) => {
    const key = Buffer.from(`${toJson(name)}:`);
    const padded = Buffer.concat([key], key.length + 3);
    const words = Int32Array.from({ length: Math.ceil(key.length / 4) }, (_, word) => padded.readInt32LE(4 * word));
    return { name, words, length: key.length, fields: planOf(field) };
  });
}

export class JsonWriter {
  size = 0;
  private bytes = Buffer.allocUnsafeSlow(2 ** 16);
  private view = new DataView(this.bytes.buffer);
  private readonly fields: FieldPlan[] | undefined;

  constructor(shape: JsonShape | undefined) {
    this.fields = planOf(shape);
  }

  /** What has been written, in memory of its own. The writer starts afresh. */
  take(): Buffer {
    const taken = Buffer.allocUnsafeSlow(this.size);
    this.bytes.copy(taken, 0, 0, this.size);
    this.size = 0;
    return taken;
  }

  /** The value and a newline. Where there is a shape, only the fields that it names are written. */
  line(value: unknown): void {
    this.value(value, this.fields);
    this.mark(NEWLINE);
  }

  private value(value: unknown, fields: FieldPlan[] | undefined): void {
    if (typeof value === 'string') this.text(value);
    else if (typeof value === 'number' && value >= 0 && Number.isSafeInteger(value)) this.digits(value);
    else if (typeof value === 'boolean') this.flag(value);
    else if (Array.isArray(value)) this.list(value, fields);
    else if (fields && isObject(value)) this.object(value, fields);
    else this.json(toJson(value ?? null));
  }

  private list(items: readonly unknown[], fields: FieldPlan[] | undefined): void {
    this.mark(OPEN_LIST);
    for (let index = 0; index < items.length; index++) {
      if (index > 0) this.mark(COMMA);
      this.value(items[index], fields);
    }
    this.mark(CLOSE_LIST);
  }

  private object(object: Readonly<Record<string, unknown>>, plan: FieldPlan[]): void {
    let before = OPEN;
    for (const { name, words, length, fields } of plan) {
      const value = object[name];
      if (value === undefined) continue;
      this.reserve(length + 4)[this.size++] = before;
      const { view, size } = this;
      for (let word = 0; word < words.length; word++) view.setInt32(size + 4 * word, words[word] as number, true);
      this.size += length;
      this.value(value, fields);
      before = COMMA;
    }
    if (before === OPEN) this.mark(OPEN);
    this.mark(CLOSE);
  }

  /** Half an emoji, which strict parsers refuse, becomes U+FFFD. */
  private text(text: string): void {
    const { length } = text;
    const bytes = this.reserve(MOST_BYTES_EACH * length + 2);
    let at = this.size;
    bytes[at++] = QUOTE;
    for (let index = 0; index < length; index++) {
      let code = charCodeAt.call(text, index);
      if (code < 0x80) {
        if (code < 0x20 && code !== NEWLINE) at += bytes.write(`\\u${code.toString(16).padStart(4, '0')}`, at);
        else {
          if (code === QUOTE || code === BACKSLASH || code === NEWLINE) bytes[at++] = BACKSLASH;
          bytes[at++] = code === NEWLINE ? 0x6e : code;
        }
        continue;
      }
      if (code >= 0xd800 && code < 0xe000) {
        code = text.codePointAt(index) as number;
        if (code > 0xffff) index++;
        else code = REPLACEMENT;
      }
      const following = code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
      bytes[at++] = (0xff80 >> following) | (code >> (6 * following));
      for (let shift = 6 * following - 6; shift >= 0; shift -= 6) bytes[at++] = 0x80 | ((code >> shift) & 0x3f);
    }
    bytes[at++] = QUOTE;
    this.size = at;
  }

  private digits(whole: number): void {
    const bytes = this.reserve(16);
    for (let power = 1; power === 1 || power <= whole; power *= 10) this.size++;
    let at = this.size;
    let rest = whole;
    do {
      const tenth = Math.floor(rest / 10);
      bytes[--at] = ZERO + (rest - 10 * tenth);
      rest = tenth;
    } while (rest > 0);
  }

  private flag(value: boolean): void {
    this.reserve(5);
    // `true`, or `fals` and then an `e`.
    this.view.setUint32(this.size, value ? 0x74727565 : 0x66616c73);
    this.size += 4;
    if (!value) this.mark(0x65);
  }

  private json(json: string): void {
    const written = this.reserve(3 * json.length).write(json, this.size);
    this.size += written;
  }

  private mark(byte: number): void {
    this.reserve(1)[this.size++] = byte;
  }

  private reserve(more: number): Buffer {
    if (this.size + more > this.bytes.length) {
      this.bytes = Buffer.concat([this.bytes], 2 * (this.size + more));
      this.view = new DataView(this.bytes.buffer, this.bytes.byteOffset);
    }
    return this.bytes;
  }
}
