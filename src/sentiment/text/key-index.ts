import { randomInt } from 'node:crypto';

// A multiplier that no file or post can know keeps their keys from being chosen to collide. Rows do not depend on it.
const SPREAD = (randomInt(2 ** 31) << 1) | 1;

/** Numbers 32-bit keys from 0, in order of arrival. It is several times smaller and faster than a `Map`. */
export class KeyIndex {
  size = 0;
  /** Pairs of a key and its row plus one, so that 0 marks a free slot. */
  private slots: Int32Array;
  private shift: number;

  constructor(expected = 0) {
    const bits = Math.max(Math.ceil(Math.log2(expected * 2 + 1)), 4);
    this.slots = new Int32Array(2 << bits);
    this.shift = 32 - bits;
  }

  static of(keys: ArrayLike<number>): KeyIndex {
    const index = new KeyIndex(keys.length);
    for (let row = 0; row < keys.length; row++) index.add(keys[row] ?? 0);
    return index;
  }

  /** The key's row, or -1. */
  find(key: number): number {
    return (this.slots[this.slotOf(key) + 1] ?? 0) - 1;
  }

  /** Finds the first `count` keys at once. Most of a look-up is a wait for memory, and here the waits overlap. */
  findAll(keys: Int32Array, count: number, rows: Int32Array): void {
    const { slots } = this;
    // No read of this loop depends on another, and each brings its slot into the cache.
    for (let index = 0; index < count; index++) rows[index] = slots[this.homeOf(keys[index] ?? 0) + 1] ?? 0;
    for (let index = 0; index < count; index++) rows[index] = rows[index] === 0 ? -1 : this.find(keys[index] ?? 0);
  }

  /** The key's row, which is `size - 1` if the key is new. */
  add(key: number): number {
    const slot = this.slotOf(key);
    const row = (this.slots[slot + 1] ?? 0) - 1;
    if (row >= 0) return row;
    this.slots[slot] = key;
    this.slots[slot + 1] = ++this.size;
    if (this.size * 4 > this.slots.length) this.grow();
    return this.size - 1;
  }

  /** In order of their rows. */
  keys(): Int32Array {
    const keys = new Int32Array(this.size);
    for (let slot = 0; slot < this.slots.length; slot += 2) {
      const taken = this.slots[slot + 1];
      if (taken) keys[taken - 1] = this.slots[slot] ?? 0;
    }
    return keys;
  }

  private homeOf(key: number): number {
    const mixed = Math.imul(key, SPREAD);
    return (Math.imul(mixed ^ (mixed >>> 16), 0x9e3779b1) >>> this.shift) << 1;
  }

  private slotOf(key: number): number {
    const { slots } = this;
    let slot = this.homeOf(key);
    while (slots[slot + 1] !== 0 && slots[slot] !== key) slot = (slot + 2) & (slots.length - 1);
    return slot;
  }

  private grow(): void {
    const old = this.slots;
    this.slots = new Int32Array(old.length * 2);
    this.shift--;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      const slot = this.slotOf(old[from] ?? 0);
      this.slots[slot] = old[from] ?? 0;
      this.slots[slot + 1] = old[from + 1] ?? 0;
    }
  }
}
