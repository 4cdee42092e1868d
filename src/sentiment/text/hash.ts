// Model files name words and features by these hashes, so they can never change.

export const HASH_START = 0x811c9dc5 | 0;

/** One step of FNV-1a. */
export function hashStep(hash: number, code: number): number {
  return Math.imul(hash ^ code, 0x01000193);
}

export function hashText(text: string): number {
  let hash = HASH_START;
  for (const character of text) hash = hashStep(hash, character.codePointAt(0) ?? 0);
  return hash;
}

/** The hash of one thing followed by another. */
export function hashPair(first: number, second: number): number {
  const mixed = Math.imul(first ^ (first >>> 15), 0x85ebca6b);
  return Math.imul((mixed ^ (mixed >>> 13)) + second, 0xc2b2ae35);
}
