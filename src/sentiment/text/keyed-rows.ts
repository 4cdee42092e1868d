import { KeyIndex } from './key-index.js';

export interface Found {
  count: number;
  /** For each key that has a row: that row's number, and the key's place among those asked for. */
  rows: Int32Array;
  positions: Int32Array;
}

/** Rows of numbers, each under the hash of a word or feature. Every model is made of these. */
export class KeyedRows {
  private readonly index: KeyIndex;
  private readonly found: Found = { count: 0, rows: new Int32Array(0), positions: new Int32Array(0) };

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

  /** Where the rows of the known ones among the first `count` keys are. The memory is reused for the next call. */
  find(keys: Int32Array, count: number): Found {
    const { found } = this;
    if (found.rows.length < count)
      [found.rows, found.positions] = [new Int32Array(count * 2), new Int32Array(count * 2)];
    const { rows, positions } = found;
    let known = 0;
    this.index.findAll(keys, count, rows);
    for (let position = 0; position < count; position++) {
      const row = rows[position] ?? -1;
      rows[known] = row;
      positions[known] = position;
      // This adds 1 unless the row is -1. A branch would be mispredicted half the time.
      known += ~row >>> 31;
    }
    found.count = known;
    return found;
  }

  /** Fills `numbers` with the first number of each key's row, and 0 for an unknown key. */
  lookUp(keys: Int32Array, count: number, numbers: Float32Array): void {
    const { count: known, rows, positions } = this.find(keys, count);
    for (let position = 0; position < count; position++) numbers[position] = 0;
    for (let index = 0; index < known; index++) {
      numbers[positions[index] ?? 0] = this.values[(rows[index] ?? 0) * this.width] ?? 0;
    }
  }
}
