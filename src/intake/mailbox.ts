/** A bounded queue between producers and one consumer, who takes all that is waiting at once. */
export class Mailbox<Item> {
  private items: Item[] = [];
  private weight = 0;
  private closed = false;
  private wakeConsumer = (): void => undefined;
  private blockedProducers: (() => void)[] = [];

  constructor(private readonly capacity: number) {}

  get full(): boolean {
    return this.weight >= this.capacity;
  }

  /** Resolves when there is room for more. */
  async put(item: Item, weight = 1): Promise<void> {
    if (this.closed) return;
    this.items.push(item);
    this.weight += weight;
    this.wakeConsumer();
    if (this.full) await new Promise<void>((resolve) => this.blockedProducers.push(resolve));
  }

  /** Waits for at least one item. An empty answer means that the mailbox is closed. */
  async take(): Promise<Item[]> {
    if (this.items.length === 0 && !this.closed) await new Promise<void>((resolve) => (this.wakeConsumer = resolve));
    const { items } = this;
    this.items = [];
    this.weight = 0;
    this.releaseProducers();
    return items;
  }

  /** What is waiting can still be taken. */
  close(): void {
    this.closed = true;
    this.wakeConsumer();
    this.releaseProducers();
  }

  private releaseProducers(): void {
    for (const resolve of this.blockedProducers.splice(0)) resolve();
  }
}
