import type { Dependent } from '../../common/needs.js';
import { MINUTE } from '../../common/time.js';
import type { Relation } from '../../store/relations.js';
import type { Session } from '../../store/session.js';
import type { Alert } from './alert.js';

/** A change is looked for in the last minute, and in the last five. */
export const SPANS = [1, 5] as const;
export const LONGEST_SPAN = 5;
/** What a span is compared with: this many minutes before it. */
export const BASELINE_MINUTES = 60;
/** How many of a baseline's minutes, or longer slots, must have been collected. */
export const LEAST_BASELINE_SLOTS = 10;
export const LOOK_BACK_MS = (LONGEST_SPAN + BASELINE_MINUTES) * MINUTE;
/** After an alert, its subject raises no other for this long. */
export const QUIET_MS = 30 * MINUTE;

/** The minutes that end after `from`, and no later than `to`. */
export interface Period {
  from: number;
  to: number;
}

export interface Step extends Period {
  relations: readonly Relation[];
  /** Whether the input has ended here, so that an hour or a day that has only begun gets no more posts. */
  isLast: boolean;
}

export interface Detector extends Dependent {
  /** The first names its saved position. */
  kinds: readonly [Alert['kind'], ...Alert['kind'][]];
  /** Its settings. When they change, every minute is judged again. */
  rule: string;
  /** The windowed table that says which minutes have posts, and its column for how many. */
  volume: { table: string; column: string };
  /** A minute is judged once it is final in `volume`, and in each of these tables that has rows. */
  awaits: readonly string[];
  /** The period's alerts, without repeats, in order of time. They must depend on no later minute. */
  detect(session: Session, step: Step): Promise<Alert[]>;
}

/** Adds up a measure over the `count` minutes that end at `end`. Minutes are keyed by their ends. */
export function sumMinutes(end: number, count: number, measure: (minute: number) => number | undefined): number {
  let sum = 0;
  for (let back = 0; back < count; back++) sum += measure(end - back * MINUTE) ?? 0;
  return sum;
}

export const rounded = (value: number, digits: number): number => Number(value.toFixed(digits));
