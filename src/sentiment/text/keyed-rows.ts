import { KeyIndex } from './key-index.js';

/** Rows of numbers, each under the hash of a word or feature. Every model is made of these. */
export class KeyedRows {
  private readonly index: KeyIndex;

  constructor(
    readonly keys: Int32Array,
    readonly width: number,
    readonly values: Float32Array,
  ) {
    this.index = KeyIndex.of(keys);
    if (this.index.size !== keys.length) throw new Error('a table has a key twice');
  }

  static fromMap(rows: ReadonlyMap<number, number>): KeyedRows {
    return new KeyedRows(Int32Array.from(rows.keys()), 1, Float32Array.from(rows.values()));
  }

  /** A plain matrix, whose keys are its row numbers. */
  static matrix(values: Float32Array, width: number): KeyedRows {
    const keys = Int32Array.from({ length: values.length / width }, (_, row) => row);
    return new KeyedRows(keys, width, values);
  }

  /** Where the key's row starts in `values`. It is below zero for an unknown key. */
  offsetOf(key: number): number {
    return this.index.find(key) * this.width;
  }

  /** The first number of the key's row, or 0. */
  first(key: number): number {
    const offset = this.offsetOf(key);
    return offset < 0 ? 0 : (this.values[offset] ?? 0);
  }
}
