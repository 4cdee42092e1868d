// A small batch costs a table as much as a large one. So while live posts wait, tables take turns: each is brought up
// to date about twice a second, with all the rows that it missed. Results do not depend on where batches end.
import type { Table } from '../../sql/plan/entities.js';
import type { Ledger } from './ledger.js';
import type { Span } from './saved.js';

const LONGEST_WAIT_MS = 1000;

function join(earlier: Span, later: Span): Span {
  return {
    after: earlier.after,
    earliest: Math.min(earlier.earliest, later.earliest),
    latest: Math.max(earlier.latest, later.latest),
    disorder: Math.max(earlier.disorder, later.disorder, earlier.latest - later.earliest),
  };
}

const waitingSince = (ledger: Ledger, table: Table): number => ledger.stateOf(table).backlog?.since ?? 0;

/** The tables that have rows to catch up on, the longest waiting first. */
export function tablesBehind(ledger: Ledger): Table[] {
  return ledger.catalog
    .inOrder()
    .filter((entity): entity is Table => entity.kind === 'table' && ledger.stateOf(entity).backlog !== undefined)
    .sort((a, b) => waitingSince(ledger, a) - waitingSince(ledger, b));
}

export function tablesDue(ledger: Ledger): Table[] {
  // The clock may have been set back.
  const isOverdue = (table: Table): boolean => Math.abs(Date.now() - waitingSince(ledger, table)) > LONGEST_WAIT_MS;
  return tablesBehind(ledger).filter((table, place) => place === 0 || isOverdue(table));
}

export function addToBacklog(ledger: Ledger, table: Table, rows: Span): void {
  const state = ledger.stateOf(table);
  const { since = Date.now(), span } = state.backlog ?? {};
  state.backlog = { since, span: span ? join(span, rows) : rows };
}

export function takeBacklog(ledger: Ledger, table: Table): Span | undefined {
  const state = ledger.stateOf(table);
  const span = state.backlog?.span;
  state.backlog = undefined;
  return span;
}
