// The window rules, as SQL over rows that are in order and have a `_time`.
import type { Window } from '../syntax/ast.js';

/** Later times, some 285,000 years from now, would overflow the arithmetic. */
const COUNTABLE = `_time <= ${Number.MAX_SAFE_INTEGER}`;

/** Windows start at multiples of the advance, and never before 1970. */
const firstStart = ({ sizeMs, advanceMs }: Window): string =>
  `greatest(_time - ${sizeMs - advanceMs}, 0) // ${advanceMs} * ${advanceMs}`;

/** Adds `_closed`: a window that ends at or before it no longer takes this row. Stream time includes the row itself. */
function withClosed(rows: string, { graceMs }: Window, clock: number): string {
  return `SELECT *, greatest(max(_time) OVER (ROWS UNBOUNDED PRECEDING), ${clock}) - ${graceMs} AS _closed FROM (${rows}) WHERE ${COUNTABLE}`;
}

/** One row for each window that takes a row. */
export function assignWindows(rows: string, window: Window, clock: number | undefined): string {
  const { sizeMs, advanceMs } = window;
  const start =
    sizeMs === advanceMs ? firstStart(window) : `unnest(range(${firstStart(window)}, _time + 1, ${advanceMs}))`;
  const from = clock === undefined ? `(${rows}) WHERE ${COUNTABLE}` : `(${withClosed(rows, window, clock)})`;
  const open = clock === undefined ? '' : `WHERE WINDOWSTART + ${sizeMs} > _closed`;
  return `SELECT *, WINDOWSTART + ${sizeMs} AS WINDOWEND FROM (SELECT *, ${start} AS WINDOWSTART FROM ${from}) ${open}`;
}

/** Gives each row, of which none is before `start`, one of the windows that lie end to end from there. */
export function assignEndToEnd(rows: string, { sizeMs }: Window, start: number): string {
  return `SELECT *, _time - (_time - ${start}) % ${sizeMs} AS WINDOWSTART, WINDOWSTART + ${sizeMs} AS WINDOWEND FROM (${rows})`;
}

export function countLate(rows: string, window: Window, clock: number): string {
  return `SELECT count(*) AS late FROM (${withClosed(rows, window, clock)}) WHERE ${firstStart(window)} + ${window.sizeMs} <= _closed`;
}
