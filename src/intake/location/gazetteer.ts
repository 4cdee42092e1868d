// Place names as a hash table that is used straight from its file, so that each thread loads it in a few milliseconds.

/** What one name can mean. Countries are ISO 3166 codes, the likeliest first. */
export interface Meaning {
  /** The country that the name gives with nothing else to go by, if one stands out. */
  country?: string;
  /** Whether it gives that country even among other words, as in "somewhere in Texas". */
  wellKnown?: boolean;
  /** The countries that have a place of this name, of any size. */
  places: string[];
  /** The countries that this names, or names a region of. It can settle the name before it: "Paris, Texas". */
  areas: string[];
}

/** Each slot has a name's fingerprint, and the position of its meaning in the file, which is 0 in an empty slot. */
const SLOT_BYTES = 8;
const LOAD_FACTOR = 0.7;

function hash(name: string, multiplier: number): number {
  let state = 0x811c9dc5;
  for (let index = 0; index < name.length; index++) {
    state = Math.imul(state ^ name.charCodeAt(index), multiplier);
    state ^= state >>> 15;
  }
  return state >>> 0;
}

const fingerprintOf = (name: string): number => hash(name, 0x85ebca6b);

/** The offset of the slot that holds `name`, or of the empty one where it belongs. */
function findSlot(slots: DataView, name: string): number {
  const fingerprint = fingerprintOf(name);
  let offset = (hash(name, 0x9e3779b1) % (slots.byteLength / SLOT_BYTES)) * SLOT_BYTES;
  while (slots.getUint32(offset + 4) !== 0 && slots.getUint32(offset) !== fingerprint) {
    offset = (offset + SLOT_BYTES) % slots.byteLength;
  }
  return offset;
}

/** The file is the length of the slots, the slots, and the distinct meanings as lines of JSON. */
export function encodeGazetteer(names: ReadonlyMap<string, Meaning>): Buffer {
  const table = Buffer.alloc(4 + (Math.ceil(names.size / LOAD_FACTOR) + 1) * SLOT_BYTES);
  table.writeUInt32BE(table.length - 4);
  const slots = new DataView(table.buffer, table.byteOffset + 4, table.length - 4);
  const positions = new Map<string, number>();
  let end = table.length;
  for (const [name, meaning] of names) {
    const line = `${JSON.stringify(meaning)}\n`;
    const position = positions.get(line) ?? end;
    if (position === end) end += line.length;
    positions.set(line, position);
    const offset = findSlot(slots, name);
    slots.setUint32(offset, fingerprintOf(name));
    slots.setUint32(offset + 4, position);
  }
  return Buffer.concat([table, Buffer.from([...positions.keys()].join(''))]);
}

export class Gazetteer {
  private readonly slots: DataView;
  private readonly meanings = new Map<number, Meaning>();

  constructor(private readonly file: Buffer) {
    this.slots = new DataView(file.buffer, file.byteOffset + 4, file.readUInt32BE());
  }

  /** `name` is plainly spelled words with single spaces between them. */
  find(name: string): Meaning | undefined {
    const position = this.slots.getUint32(findSlot(this.slots, name) + 4);
    if (position === 0) return undefined;
    let meaning = this.meanings.get(position);
    if (!meaning) {
      meaning = JSON.parse(this.file.toString('latin1', position, this.file.indexOf('\n', position))) as Meaning;
      this.meanings.set(position, meaning);
    }
    return meaning;
  }
}
