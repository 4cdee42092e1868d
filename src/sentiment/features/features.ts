const CAPACITY = 1 << 14;

/** The features of one text at a time: hashes, each with a value. The memory is reused for the next text. */
export class Features {
  count = 0;
  readonly keys = new Int32Array(CAPACITY);
  readonly values = new Float32Array(CAPACITY);
  /** Marks words, as against lengths and punctuation. A model that knows none of them cannot score the text. */
  readonly telling = new Uint8Array(CAPACITY);
  /** For `addOnce`: a hash table of positions, in which those left by earlier texts count as free. */
  private readonly positions = new Uint16Array(CAPACITY * 2);
  private readonly slots = new Int32Array(CAPACITY);

  add(key: number, value: number, telling = false): void {
    if (value === 0 || this.count === CAPACITY) return;
    this.keys[this.count] = key;
    this.values[this.count] = value;
    this.slots[this.count] = -1;
    this.telling[this.count++] = telling ? 1 : 0;
  }

  /** Adds the value 1, unless the text has the feature already. */
  addOnce(key: number, telling = false): void {
    const mask = this.positions.length - 1;
    for (let slot = (key ^ (key >>> 16)) & mask; this.count < CAPACITY; slot = (slot + 1) & mask) {
      const position = this.positions[slot] ?? 0;
      if (position >= this.count || this.slots[position] !== slot) {
        this.positions[slot] = this.count;
        this.add(key, 1, telling);
        this.slots[this.count - 1] = slot;
        return;
      }
      if (this.keys[position] === key) return;
    }
  }
}

export type Extractor = (text: string) => Features;
