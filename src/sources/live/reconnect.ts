import { WarbleError } from '../../common/errors.js';
import { backoff, SECOND, sleep } from '../../common/time.js';
import type { SourceBatch, SourceContext } from '../source.js';
import { Interruption } from './interruption.js';

/** How long to wait after `failures` failures in a row, when the service did not say. */
export type BackoffRule = (failures: number, status: number | undefined) => number;

const usualBackoff: BackoffRule = (failures, status) =>
  status === 429 ? backoff(failures, 10 * SECOND, 300 * SECOND) : backoff(failures, 250, 30 * SECOND);

/** One try at reading from a service. */
export interface Attempt {
  /** Aborts when the attempt is over for any reason, which closes whatever it opened. */
  signal: AbortSignal;
  /** Says that the service is delivering, which starts the back-off afresh. */
  working(detail?: string): void;
}

interface Options {
  backoff?: BackoffRule;
  /** Gives up after a few failures in a row, since `--once` must end. */
  once?: boolean;
}

const TRIES_WITH_ONCE = 6;
/** A server that sends a little and then hangs up, time after time, gets no more than a connection a second. */
const SHORTEST_CYCLE = SECOND;

/** Runs `read` again after each `Interruption`, until it ends or the source is stopped. */
export async function* reconnecting(
  context: SourceContext,
  options: Options,
  read: (attempt: Attempt) => AsyncIterable<SourceBatch>,
): AsyncGenerator<SourceBatch> {
  // Network errors, rate limits and other HTTP errors each have a back-off of their own.
  let failures = { network: 0, limit: 0, http: 0 };
  while (!context.signal.aborted) {
    const startedAt = Date.now();
    const over = new AbortController();
    const end = (): void => over.abort();
    context.signal.addEventListener('abort', end);
    let worked = false;
    let waitMs: number;
    try {
      yield* read({
        signal: over.signal,
        working(detail) {
          worked = true;
          context.report({ state: 'running', detail });
        },
      });
      return;
    } catch (error) {
      if (context.signal.aborted) return;
      if (!(error instanceof Interruption)) throw error;
      if (worked) failures = { network: 0, limit: 0, http: 0 };
      if (worked && error.status === undefined) {
        waitMs = Math.min(startedAt + SHORTEST_CYCLE - Date.now(), SHORTEST_CYCLE);
      } else {
        const kind = error.status === undefined ? 'network' : error.status === 429 ? 'limit' : 'http';
        failures[kind]++;
        waitMs = error.waitMs ?? (options.backoff ?? usualBackoff)(failures[kind], error.status);
      }
      if (options.once && failures.network + failures.limit + failures.http >= TRIES_WITH_ONCE) {
        throw new WarbleError(
          error.message,
          `Warble gave up after ${TRIES_WITH_ONCE} tries. Without --once it keeps trying.`,
        );
      }
      const when = waitMs >= 10 * SECOND ? ` in ${Math.round(waitMs / SECOND)} s` : '';
      context.report({ state: 'retrying', detail: `${error.message} Trying again${when}.` });
    } finally {
      context.signal.removeEventListener('abort', end);
      end();
    }
    await sleep(waitMs, context.signal);
  }
}
