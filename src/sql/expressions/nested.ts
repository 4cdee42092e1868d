// DuckDB SQL that builds and reads structs and maps.
import { quoteName, quoteText } from '../../common/sql-text.js';
import { filterItems, mapItems, share, type Term } from './term.js';

export const fieldOf = (struct: Term | string, name: string): string => `struct_extract(${struct}, ${quoteText(name)})`;
export const structFrom = (fields: readonly (readonly [string, Term | string])[]): string =>
  `struct_pack(${fields.map(([name, value]) => `${quoteName(name)} := ${value}`).join(', ')})`;

/** Builds a map from a list of `{key, value}`. The last of equal keys wins, and sorting makes equal maps compare equal. */
export function mapFrom(entries: string): string {
  return share(entries, (list) => {
    const keys = mapItems(list, (entry) => fieldOf(entry, 'key'));
    const last = filterItems(
      list,
      (entry, position) => `NOT list_contains(${keys}[${position} + 1:], ${fieldOf(entry, 'key')})`,
    );
    return `TRY(map_from_entries(list_sort(${last})))`;
  });
}

/** DuckDB has no null keys. ksqlDB has, and writes them as "null". */
export const mapKey = (key: Term): string => (key.type.kind === 'STRING' ? `coalesce(${key}, 'null')` : key.sql);
