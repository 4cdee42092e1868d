// Everything that decides what is on screen is in the URL, so that any view can be bookmarked, shared or gone back to.
import {
  FILTER_NAMES,
  type FilterName,
  type Filters,
  LAST_TIME,
  PERIOD_NAMES,
  type Range,
  type Scope,
} from '../../api/scope.js';
import { Cell, useCell } from './cell.js';
import { savedReport } from './saved-report.js';

type ViewKey = 'step' | 'tags' | 'terms' | 'order' | 'relation' | 'sql' | 'interaction' | `q${1 | 2 | 3 | 4 | 5}`;
type Key = FilterName | ViewKey | 'view' | 'period' | 'from' | 'to';
export type Address = Partial<Record<Key, string>>;
export type Change = Partial<Record<Key, string | number | undefined>>;

export function toQuery(parameters: object): string {
  const given = Object.entries(parameters).filter(([, value]) => value !== undefined && value !== '');
  const query = new URLSearchParams(given.map(([name, value]) => [name, String(value)]));
  // Equal requests then have equal paths, which the server computes only once.
  query.sort();
  return given.length > 0 ? `?${query}` : '';
}

function read(): Address {
  const query = savedReport ? toQuery(savedReport.options) : location.search;
  return Object.fromEntries([...new URLSearchParams(query)].filter(([, value]) => value));
}
const address = new Cell(read());
addEventListener('popstate', () => address.set(read()));

export const useAddress = (): Address => useCell(address);
export const hrefFor = (change: Change): string => toQuery({ ...address.value, ...change }) || './';

export function go(change: Change): void {
  if (savedReport || toQuery({ ...address.value, ...change }) === toQuery(address.value)) return;
  const isNewView = 'view' in change && change.view !== address.value.view;
  history.pushState(null, '', hrefFor(change));
  address.set(read());
  if (isNewView) scrollTo(0, 0);
}

export const fixedPeriod = ({ from, to }: Range): Change => ({
  from: Math.max(from, 0),
  to,
  period: undefined,
  step: undefined,
});
export const namedPeriod = (period?: string): Change => ({ period, from: undefined, to: undefined, step: undefined });
export const NO_FILTERS: Change = Object.fromEntries(FILTER_NAMES.map((name) => [name, undefined]));

/** A URL may have been edited by hand, so what it holds is only ever one of the known choices. */
export function choose<Choice extends string>(
  given: string | undefined,
  choices: readonly Choice[],
): Choice | undefined {
  return choices.find((choice) => choice === given);
}

export function usePeriod(): Pick<Scope, 'period' | 'from' | 'to'> {
  const { period, from, to } = useAddress();
  const time = (text = ''): number | undefined =>
    /^\d+$/.test(text) && Number(text) <= LAST_TIME ? Number(text) : undefined;
  return { period: choose(period, PERIOD_NAMES), from: time(from), to: time(to) };
}

export function useFilters(): Filters {
  const current = useAddress();
  return Object.fromEntries(FILTER_NAMES.filter((name) => current[name]).map((name) => [name, current[name]]));
}

/** The server checks the filters' values. */
export const useScope = (): Omit<Scope, 'sentiment'> => ({ ...usePeriod(), ...useFilters() });
