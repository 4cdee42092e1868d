/** Mixes whole numbers, of up to 53 bits each, into 32 well-spread bits. */
function mix(state: number, key: number): number {
  let bits = Math.imul(state ^ (key >>> 0), 0x9e3779b1) + Math.floor(key / 2 ** 32);
  bits = Math.imul(bits ^ (bits >>> 16), 0x21f0aaad);
  bits = Math.imul(bits ^ (bits >>> 15), 0x735a2d97);
  return bits ^ (bits >>> 15);
}

const PURPOSES = { post: 1, author: 2, tag: 3, burst: 4, link: 5 };

/** Random numbers that depend only on the seed and on what they are for, so any moment can be made without its past. */
export class Random {
  private state: number;

  constructor(seed: number, purpose: keyof typeof PURPOSES, key: number) {
    this.state = mix(mix(PURPOSES[purpose], seed), key);
  }

  /** From 0 up to 1. */
  next(): number {
    this.state = (this.state + 0x6d2b79f5) | 0;
    return (mix(this.state, 0) >>> 0) / 2 ** 32;
  }

  chance(probability: number): boolean {
    return this.next() < probability;
  }

  between(low: number, high: number): number {
    return low + this.next() * (high - low);
  }

  /** A whole number below `limit`, most often a small one, like a count of followers. */
  skewed(limit: number): number {
    return Math.floor((limit + 1) ** this.next()) - 1;
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[Math.floor(this.next() * items.length)] as Item;
  }
}

/** Draws items in proportion to their weights. */
export class Lottery<Item> {
  private readonly totals: number[];

  constructor(
    private readonly items: readonly Item[],
    weightOf: (item: Item) => number,
  ) {
    let total = 0;
    this.totals = items.map((item) => (total += weightOf(item)));
  }

  draw(random: Random): Item {
    const ticket = random.next() * (this.totals.at(-1) ?? 0);
    let low = 0;
    let high = this.items.length - 1;
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((this.totals[middle] ?? 0) > ticket) high = middle;
      else low = middle + 1;
    }
    return this.items[low] as Item;
  }
}
