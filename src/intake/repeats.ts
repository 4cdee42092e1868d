import { LineList } from './byte-list.js';
import { lineHasher } from './line-hash.js';

const hashesOf = lineHasher();

/** The indexes of the lines that came before, in `lines` or in `earlier`. A `Set` would need a string for each. */
export function findRepeats(lines: LineList, earlier = new LineList()): Set<number> {
  const all = new LineList(Buffer.allocUnsafe(earlier.size + lines.size));
  for (const part of [earlier, lines]) all.addLines(part, 0, part.count);
  const lineAt = (index: number): Buffer => all.bytes.subarray(all.starts[index], all.starts[index + 1]);
  const hashes = hashesOf(all);

  // An open hash table. Each slot holds an index counted from 1, or 0.
  const slots = new Int32Array(2 ** Math.ceil(Math.log2(2 * hashes.length + 1)));
  const repeats = new Set<number>();
  for (let index = 0; index < hashes.length; index++) {
    const hash = hashes[index] as number;
    for (let slot = hash & (slots.length - 1); ; slot = (slot + 1) & (slots.length - 1)) {
      const other = (slots[slot] as number) - 1;
      if (other < 0) slots[slot] = index + 1;
      else if (hashes[other] !== hash || !lineAt(other).equals(lineAt(index))) continue;
      else if (index >= earlier.count) repeats.add(index - earlier.count);
      break;
    }
  }
  return repeats;
}
