import { unsupported } from '../errors.js';
import { toText } from '../expressions/cast.js';
import { joined } from '../expressions/java-text.js';
import { fieldOf, mapFrom, mapKey, structFrom } from '../expressions/nested.js';
import { filterItems, mapItems, share, Term } from '../expressions/term.js';
import {
  arrayOf,
  BOOLEAN,
  INTEGER,
  isNested,
  isTemporal,
  mapOf,
  NULL,
  type SqlType,
  STRING,
  structOf,
  typeName,
} from '../types.js';
import { type Scalar, type ScalarTable, scalar, unlessNull } from './scalar.js';

const same = (type: SqlType): SqlType => type;
const mapTo = (type: SqlType): SqlType => mapOf(STRING, type);
const itemOf = ({ type }: Term): SqlType => (type.kind === 'ARRAY' ? type.item : NULL);
/** Unlike `list_contains`, this finds nulls, as Java's lists do. */
const has = (list: Term, item: Term | string): string => `(list_position(${list}, ${item}) IS NOT NULL)`;

/** Keeps the first of equal items, in order. */
export function distinct(list: Term | string): string {
  return share(list, (items) =>
    filterItems(items, (item, position) => `list_position(${items}, ${item}) = ${position}`),
  );
}

export const COLLECTION_FUNCTIONS: ScalarTable = {
  AS_VALUE: scalar(['T'], same, String),
  COALESCE: scalar(['T', 'T...'], same, coalesce),
  IFNULL: scalar(['T', 'T'], same, coalesce),
  NULLIF: scalar(['T', 'T'], same, (value, other) => `CASE WHEN ${value} IS DISTINCT FROM ${other} THEN ${value} END`),

  ARRAY_LENGTH: scalar(['T[]'], INTEGER, (list) => `len(${list})`),
  ARRAY_CONTAINS: scalar(['T[]', 'T'], BOOLEAN, has),
  ARRAY_DISTINCT: scalar(['T[]'], arrayOf, distinct),
  ARRAY_REMOVE: scalar(['T[]', 'T'], arrayOf, (list, value) =>
    filterItems(list, (item) => `${item} IS DISTINCT FROM ${value}`),
  ),
  ARRAY_CONCAT: scalar(
    ['T[]', 'T[]'],
    arrayOf,
    (a, b) => `CASE WHEN ${a} IS NOT NULL OR ${b} IS NOT NULL THEN list_concat(${a}, ${b}) END`,
  ),
  ARRAY_UNION: scalar(['T[]', 'T[]'], arrayOf, (a, b) => unlessNull([a, b], distinct(`list_concat(${a}, ${b})`))),
  ARRAY_INTERSECT: scalar(['T[]', 'T[]'], arrayOf, (a, b) =>
    unlessNull(
      [b],
      filterItems(distinct(a), (item) => has(b, item)),
    ),
  ),
  ARRAY_EXCEPT: scalar(['T[]', 'T[]'], arrayOf, (a, b) =>
    unlessNull(
      [b],
      filterItems(distinct(a), (item) => `NOT ${has(b, item)}`),
    ),
  ),
  ARRAY_MAX: scalar(['T[]'], same, (list) => `list_max(${sortable(list)})`),
  ARRAY_MIN: scalar(['T[]'], same, (list) => `list_min(${sortable(list)})`),
  ARRAY_SORT: scalar(['T[]', 'STRING?'], arrayOf, (list, direction?: Term) => {
    const branch = (order: string): string =>
      `WHEN upper(${direction ?? "'ASC'"}) IN ('${order}', '${order}ENDING') THEN list_sort(${sortable(list)}, '${order}', 'NULLS LAST')`;
    return `CASE ${branch('ASC')} ${branch('DESC')} END`;
  }),
  ARRAY_JOIN: scalar(['T[]', 'STRING?'], STRING, (list, separator?: Term) => {
    const type = itemOf(list);
    if (isNested(type) || isTemporal(type) || type.kind === 'BYTES')
      unsupported(`ARRAY_JOIN of ${typeName(list.type)}`);
    const texts = mapItems(list, (item) => `coalesce(${toText(new Term(item, type))}, 'null')`);
    // Several times faster, where the separator is a constant.
    if (!separator || separator.literal !== undefined) return `array_to_string(${texts}, ${separator ?? "','"})`;
    return joined(texts, `coalesce(${separator}, '')`);
  }),
  SLICE: scalar(['T[]', 'INTEGER', 'INTEGER'], arrayOf, (list, from, to) => {
    const [first, last] = [`coalesce(${from}, 1)`, `coalesce(${to}, len(${list}))`];
    return `CASE WHEN ${first} BETWEEN 1 AND ${last}::BIGINT + 1 AND ${last} <= len(${list}) THEN list_slice(${list}, ${first}, ${last}) END`;
  }),
  GENERATE_SERIES: [series('INTEGER'), series('BIGINT')],

  AS_MAP: scalar(['STRING[]', 'T[]'], mapTo, (keys, values) =>
    unlessNull(
      [values],
      mapFrom(
        mapItems(
          keys,
          (key, position) => `{'key': ${mapKey(new Term(key, STRING))}, 'value': list_extract(${values}, ${position})}`,
        ),
      ),
    ),
  ),
  MAP_UNION: scalar(
    ['T{}', 'T{}'],
    mapTo,
    (a, b) =>
      `CASE WHEN ${a} IS NOT NULL OR ${b} IS NOT NULL THEN ${mapFrom(`list_concat(map_entries(${a}), map_entries(${b}))`)} END`,
  ),
  ENTRIES: scalar(
    ['T{}', 'BOOLEAN'],
    (type) =>
      arrayOf(
        structOf([
          { name: 'K', type: STRING },
          { name: 'V', type },
        ]),
      ),
    (map, sorted) => {
      if (sorted.literal !== 'true') unsupported("unsorted ENTRIES, whose order is that of Java's hash table");
      return mapItems(`map_entries(${map})`, (entry) =>
        structFrom([
          ['K', fieldOf(entry, 'key')],
          ['V', fieldOf(entry, 'value')],
        ]),
      );
    },
  ),
};

function coalesce(...values: Term[]): string {
  return `coalesce(${values.join(', ')})`;
}

function sortable(list: Term): Term {
  return isNested(itemOf(list)) ? unsupported(`ordering the items of ${typeName(list.type)}`) : list;
}

/** A length that comes from a post must not exhaust the memory. */
const LONGEST_SERIES = 10_000;

function series(kind: 'INTEGER' | 'BIGINT'): Scalar {
  return scalar(
    [kind, kind, 'INTEGER?'],
    arrayOf({ kind }),
    (from, to, given?: Term) => {
      const step = given ? `nullif(${given}, 0)` : `if(${to} > ${from}, 1, -1)`;
      const steps = `((${to}::HUGEINT - ${from}) // ${step})`;
      const valid = `(${to} = ${from} OR (${to} > ${from}) = (${step} > 0)) AND ${steps} < ${LONGEST_SERIES}`;
      return mapItems(`range(CASE WHEN ${valid} THEN ${steps}::BIGINT + 1 END)`, (n) => `${from} + ${n} * ${step}`);
    },
    'on null',
  );
}
