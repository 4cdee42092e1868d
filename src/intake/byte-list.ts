const NEWLINE = 0x0a;

/** Bytes that grow at their end. */
export class ByteList {
  size = 0;

  /** `bytes` is room to fill. */
  constructor(public bytes: Buffer = Buffer.alloc(0)) {}

  /** Holds until more are added after `size` has been set back. */
  get filled(): Buffer {
    return this.bytes.subarray(0, this.size);
  }

  addBytes(from: Buffer, start: number, end: number): void {
    this.reserve(end - start);
    const { bytes, size } = this;
    // For a few bytes, a loop is faster than a call into Node.
    if (end - start > 48) bytes.set(new Uint8Array(from.buffer, from.byteOffset + start, end - start), size);
    else for (let at = start; at < end; at++) bytes[size + at - start] = from[at] as number;
    this.size += end - start;
  }

  addAscii(text: string): void {
    this.reserve(text.length);
    const { bytes, size } = this;
    for (let index = 0; index < text.length; index++) bytes[size + index] = text.charCodeAt(index);
    this.size += text.length;
  }

  addText(text: string): void {
    // A UTF-16 unit takes at most three bytes in UTF-8.
    this.reserve(3 * text.length);
    this.size += this.bytes.write(text, this.size);
  }

  reserve(more: number): void {
    if (this.size + more <= this.bytes.length) return;
    const larger = Buffer.allocUnsafeSlow(Math.max(this.bytes.length * 2, this.size + more));
    this.bytes.copy(larger, 0, 0, this.size);
    this.bytes = larger;
  }
}

/** Lines of text, end to end. */
export class LineList extends ByteList {
  /** Where each line starts, and then where the next will. */
  starts = [0];

  get count(): number {
    return this.starts.length - 1;
  }

  /** What was added since the last line is a line. */
  endLine(): void {
    this.reserve(1);
    this.bytes[this.size++] = NEWLINE;
    this.starts.push(this.size);
  }

  /** The bytes end in their newline. */
  addLine(from: Buffer, start: number, end: number): void {
    this.addBytes(from, start, end);
    this.starts.push(this.size);
  }

  addLines({ bytes, starts }: LineList, first: number, end: number): void {
    const shift = this.size - (starts[first] as number);
    this.addBytes(bytes, starts[first] as number, starts[end] as number);
    for (let index = first + 1; index <= end; index++) this.starts.push((starts[index] as number) + shift);
  }

  clear(): void {
    this.size = 0;
    this.starts = [0];
  }
}
