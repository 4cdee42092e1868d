import { Interruption } from '../live/interruption.js';
import { BatchBuilder } from '../live/messages.js';
import { restorePosition, SaveTimer, savedPosition } from '../live/position.js';
import { type Attempt, reconnecting } from '../live/reconnect.js';
import type { SourceBatch, SourceContext } from '../source.js';
import { explainRefusal, untilCap, xBackoff } from './api.js';
import { Ledger } from './ledger.js';
import { type Outage, Outages } from './outages.js';
import { syncRules } from './rules.js';
import { RecentSearch } from './search.js';
import type { XAccount } from './settings.js';
import { MeteredStream } from './stream.js';

interface Options {
  name: string;
  account: XAccount;
  rules: string[];
  /** The same as the rules, within the shorter limit of search. */
  queries: string[];
}

export function read(options: Options, context: SourceContext): AsyncIterable<SourceBatch> {
  return untilCap(options.name, context, new StreamReader(options, context).read());
}

class StreamReader {
  private readonly ledger: Ledger;
  private readonly stream: MeteredStream;
  private readonly outages: Outages;
  private readonly saves = new SaveTimer();
  private held: BatchBuilder;
  /** Every post before this has been read, or lies in an outage or a gap. */
  private time: number | undefined;
  private rulesAreSet = false;

  constructor(
    private readonly options: Options,
    private readonly context: SourceContext,
  ) {
    const { name, account, queries } = options;
    const saved = restorePosition<{ time: number; outages: Outage[] }>(name, context);
    this.ledger = new Ledger(account);
    this.stream = new MeteredStream(account, this.ledger);
    const search = new RecentSearch(account, this.ledger);
    const pending = structuredClone(saved?.outages ?? []).filter(({ query }) => queries.includes(query));
    this.outages = new Outages(search, queries, account.catchUpMs, pending);
    this.held = new BatchBuilder(name);
    this.time = saved?.time;
  }

  async *read(): AsyncIterable<SourceBatch> {
    const { context, options } = this;
    context.log.info(`${options.name}: X charges by the post. ${this.ledger.summary}`);
    try {
      yield* reconnecting(context, { backoff: xBackoff }, (attempt) => this.readConnection(attempt));
    } finally {
      // However the source ends, these are paid for.
      if (!this.held.isEmpty) yield this.release();
    }
    context.log.info(`${options.name}: ${this.ledger.summary}`);
  }

  private async *readConnection({ signal, working }: Attempt): AsyncIterable<SourceBatch> {
    try {
      this.stream.checkFunds();
      await this.setRules(signal);
      const inbox = await this.stream.open(signal);
      if (this.time !== undefined) this.outages.note(this.time, this.stream.heardAt, this.held);
      this.time = this.stream.heardAt;
      working(this.ledger.summary);
      yield* this.fillAndRelease(signal);

      for await (const lines of inbox) {
        for (const line of lines) this.held.add(line);
        this.time = this.stream.heardAt;
        working(this.ledger.summary);
        yield* this.fillAndRelease(signal);
      }
    } catch (error) {
      throw explainRefusal(error);
    }
    throw new Interruption('X closed the stream.');
  }

  private async setRules(signal: AbortSignal): Promise<void> {
    if (this.rulesAreSet) return;
    const { name, account, rules } = this.options;
    const others = await syncRules(account, rules, signal);
    this.rulesAreSet = true;
    if (others === 0 || rules.length === 0) return;
    this.context.log.warn(
      `${name}: the app has ${others} other rule${others === 1 ? '' : 's'}, which Warble leaves alone. X charges for those posts too.`,
    );
  }

  private async *fillAndRelease(signal: AbortSignal): AsyncIterable<SourceBatch> {
    const before = this.outages.pending.length;
    await this.outages.fill(this.held, signal);
    if (this.saves.isDue(!this.held.isEmpty || this.outages.pending.length !== before)) yield this.release();
  }

  private release(): SourceBatch {
    const { held } = this;
    this.held = new BatchBuilder(this.options.name);
    held.sortByTime();
    return {
      ...held.batch,
      position: savedPosition({ time: this.time ?? 0, outages: structuredClone(this.outages.pending) }),
    };
  }
}
