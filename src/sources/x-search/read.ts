import { SECOND, sleep } from '../../common/time.js';
import { BatchBuilder } from '../live/messages.js';
import { restorePosition, SaveTimer, savedPosition } from '../live/position.js';
import { type Attempt, reconnecting } from '../live/reconnect.js';
import { PAST_CATCH_UP } from '../live/settings.js';
import type { SourceBatch, SourceContext } from '../source.js';
import { explainRefusal, isRefusalOf, untilCap, xBackoff } from '../x/api.js';
import { Ledger } from '../x/ledger.js';
import { MOST_HELD, PAST_SEARCH_REACH, RecentSearch, type Sweep, searchHorizon } from '../x/search.js';
import type { XAccount } from '../x/settings.js';

interface Options {
  name: string;
  account: XAccount;
  queries: string[];
  pollMs: number;
  lookbackMs: number;
  once: boolean;
}

/** `began` is when the sweep's first page was fetched. */
type Poll = Sweep & { began?: number };

/** Search sees a post only when it is 30 seconds old. */
const INDEX_DELAY = 35 * SECOND;

export function read(options: Options, context: SourceContext): AsyncIterable<SourceBatch> {
  return untilCap(options.name, context, new Poller(options, context).read());
}

class Poller {
  private readonly ledger: Ledger;
  private readonly search: RecentSearch;
  private readonly saves = new SaveTimer();
  private polls: Poll[];
  /** Pages come newest first, and are held until the oldest has come, or the windows would count them as late. */
  private held: BatchBuilder;

  constructor(
    private readonly options: Options,
    private readonly context: SourceContext,
  ) {
    this.ledger = new Ledger(options.account);
    this.search = new RecentSearch(options.account, this.ledger);
    this.held = new BatchBuilder(options.name);
    const saved = restorePosition<{ polls: Poll[] }>(options.name, context)?.polls;
    // New phrases go on from where the old ones had got to.
    const from = saved?.[0]?.from ?? Math.max(Date.now() - options.lookbackMs, searchHorizon());
    this.polls = options.queries.map((query) => ({ query, from, ...saved?.find((poll) => poll.query === query) }));
    if (saved) this.skipWhatIsTooOld();
  }

  async *read(): AsyncIterable<SourceBatch> {
    const { name, once } = this.options;
    this.context.log.info(`${name}: X charges by the post. ${this.ledger.summary}`);
    try {
      yield* reconnecting(this.context, { backoff: xBackoff, once }, (attempt) => this.pollOn(attempt));
    } finally {
      // However the source ends, these are paid for.
      if (!this.held.isEmpty) yield this.release();
    }
    this.context.log.info(`${name}: ${this.ledger.summary}`);
  }

  private async *pollOn({ signal, working }: Attempt): AsyncIterable<SourceBatch> {
    while (true) {
      for (const index of this.polls.keys()) {
        while (!(await this.fetchPage(index, signal))) {
          working(this.ledger.summary);
          if (this.held.batch.posts.length >= MOST_HELD) yield this.release();
        }
      }
      working(this.ledger.summary);
      if (this.saves.isDue(!this.held.isEmpty)) yield this.release();
      if (this.options.once) return;
      await sleep(this.options.pollMs, signal);
      if (signal.aborted) return;
      this.skipWhatIsTooOld();
    }
  }

  /** Resolves to true when this query has nothing more for now. */
  private async fetchPage(index: number, signal: AbortSignal): Promise<boolean> {
    const poll = this.polls[index] as Poll;
    const askedAt = Date.now();
    try {
      const done = await this.search.fetchPage(poll, this.held, signal);
      poll.began ??= askedAt;
      if (!done) return false;
      const from = Math.max(poll.from, poll.began - INDEX_DELAY);
      this.polls[index] = { query: poll.query, from, sinceId: poll.newestId ?? poll.sinceId };
      return true;
    } catch (error) {
      // A query that has found nothing for a week has an id that X no longer takes.
      if (poll.sinceId === undefined || !isRefusalOf(error, /since_id/)) throw explainRefusal(error);
      poll.sinceId = undefined;
      return false;
    }
  }

  /** After a pause, gives up on what is out of reach, or on all of it if the pause was longer than `--catch-up`. */
  private skipWhatIsTooOld(): void {
    const { catchUpMs } = this.options.account;
    const from = Math.min(...this.polls.map((poll) => poll.from));
    const present = Date.now() - INDEX_DELAY;
    const tooLong = present - from > catchUpMs + this.options.pollMs;
    const to = tooLong ? present : searchHorizon();
    if (from >= to) return;
    const reason = tooLong ? PAST_CATCH_UP : PAST_SEARCH_REACH;
    this.held.batch.gaps.push({ from, to, reason });
    this.polls = this.polls.map((poll) => (poll.from >= to ? poll : { query: poll.query, from: to }));
  }

  private release(): SourceBatch {
    const { held } = this;
    this.held = new BatchBuilder(this.options.name);
    held.sortByTime();
    return { ...held.batch, position: savedPosition({ polls: structuredClone(this.polls) }) };
  }
}
