import { invalid } from '../errors.js';
import { wrap } from '../expressions/java-numbers.js';
import { fieldOf } from '../expressions/nested.js';
import type { Term } from '../expressions/term.js';
import { arrayOf, asDecimal, BIGINT, DOUBLE, duckType, type SqlType } from '../types.js';
import { distinct } from './collections.js';
import type { Parameter, Signature } from './signature.js';

/**
 * One column of a table's state. `start` aggregates a batch's rows, which `_offset` puts in order, into a partial
 * result. `merge` aggregates all the partial results of a group into one of the same type.
 */
export interface Partial {
  start: string;
  merge(column: string): string;
}

export interface Aggregation {
  type: SqlType;
  partials: Partial[];
  /** The result, from the merged columns. */
  finish(...merged: string[]): string;
  /** ksqlDB keeps an array or a struct for it, which the DELIMITED format cannot hold. */
  nestedState?: boolean;
}

export interface Aggregate extends Signature {
  /** `value` is a column of the batch. Later arguments are literals. */
  plan(value: Term, ...options: Term[]): Aggregation;
}

const aggregate = (takes: Parameter[], plan: Aggregate['plan']): Aggregate => ({ takes, plan });
const ORDERED = ['INTEGER', 'BIGINT', 'DOUBLE', 'DECIMAL', 'STRING', 'BYTES', 'DATE', 'TIME', 'TIMESTAMP'] as const;

export const AGGREGATES: Readonly<Record<string, readonly Aggregate[]>> = {
  COUNT: [aggregate(['T'], (value) => ({ type: BIGINT, partials: [count(value)], finish: String }))],
  COUNT_DISTINCT: [
    aggregate(['T'], (value) => {
      const digests = listing(`list(md5_number(${value}::VARCHAR))`, (all) => `list_distinct(${all})`, inAnyOrder);
      return { ...digests, type: BIGINT, finish: (list) => `len(${list})` };
    }),
  ],
  SUM: (['INTEGER', 'BIGINT', 'DOUBLE', 'DECIMAL'] as const).map((kind) => aggregate([kind], sum)),
  AVG: (['INTEGER', 'BIGINT', 'DOUBLE'] as const).map((kind) =>
    aggregate([kind], (value) => {
      const { partials, finish } = sum(value);
      return {
        type: DOUBLE,
        partials: [...partials, count(value)],
        finish: (total, rows) => `if(${rows} = 0, 0, ${finish(total)}::DOUBLE / ${rows})`,
        nestedState: true,
      };
    }),
  ),
  MIN: extreme('min'),
  MAX: extreme('max'),
  EARLIEST_BY_OFFSET: byOffset('min'),
  LATEST_BY_OFFSET: byOffset('max'),
  COLLECT_LIST: [aggregate(['T'], (value) => ({ ...listing(inOrder(value), String), type: arrayOf(value.type) }))],
  COLLECT_SET: [aggregate(['T'], (value) => ({ ...listing(inOrder(value), distinct), type: arrayOf(value.type) }))],
  TOPK: (['INTEGER', 'BIGINT', 'DOUBLE', 'STRING'] as const).map((kind) => top(kind, String)),
  TOPKDISTINCT: ORDERED.map((kind) => top(kind, (all) => `list_distinct(${all})`)),
};

function count(value: Term): Partial {
  return { start: `count(${value})`, merge: (column) => `sum(${column})::BIGINT` };
}

function inOrder(value: Term | string, skipNulls = false): string {
  return `list(${value} ORDER BY _offset)${skipNulls ? ` FILTER (${value} IS NOT NULL)` : ''}`;
}

const inAnyOrder = (column: string): string => `list(${column})`;

/** A state that is a list, which `trim` cuts down to what the result needs. */
function listing(
  list: string,
  trim: (all: string) => string,
  gather: (column: string) => string = inOrder,
): Omit<Aggregation, 'type'> {
  const partial: Partial = {
    start: trim(`coalesce(${list}, [])`),
    merge: (column) => trim(`flatten(${gather(column)})`),
  };
  return { partials: [partial], finish: String, nestedState: true };
}

function sum(value: Term): Aggregation {
  const { type } = value;
  if (type.kind === 'DOUBLE') {
    // Adding doubles depends on their order and grouping, so a batch keeps its values, and merging adds them one by one.
    const merge = (column: string): string => `[coalesce(list_sum(flatten(${inOrder(column)})), 0)]`;
    return { type, partials: [{ start: inOrder(value, true), merge }], finish: (list) => `${list}[1]` };
  }
  const total = (column: Term | string): string => `coalesce(sum(${column}), 0)`;
  const { kind } = type;
  const finish = (column: string): string =>
    kind === 'INTEGER' || kind === 'BIGINT'
      ? wrap(column, kind)
      : `TRY_CAST(${column} AS ${duckType(asDecimal(type))})`;
  return { type, partials: [{ start: total(value), merge: total }], finish };
}

function extreme(name: 'min' | 'max'): Aggregate[] {
  const merge = (column: Term | string): string => `${name}(${column})`;
  return ORDERED.map((kind) =>
    aggregate([kind], (value) => ({ type: value.type, partials: [{ start: merge(value), merge }], finish: String })),
  );
}

function positive(option: Term): number {
  return Number(option.literal) > 0
    ? Number(option.literal)
    : invalid(`The number of values to keep must be at least 1, not ${option.literal}.`);
}

function byOffset(end: 'min' | 'max'): Aggregate[] {
  const skipsNulls = (option: Term | undefined): boolean => option?.literal !== 'false';
  return [
    aggregate(['T', 'BOOLEAN?'], (value, ignoreNulls?: Term) => {
      // The struct tells a null value from no value, which `arg_min` and `arg_max` skip.
      const filter = skipsNulls(ignoreNulls) ? ` FILTER (${value} IS NOT NULL)` : '';
      const partial: Partial = {
        start: `arg_${end}({'value': ${value}}, _offset)${filter}`,
        merge: (column) => `arg_${end}(${column}, _offset)`,
      };
      return { type: value.type, partials: [partial], finish: (column) => fieldOf(column, 'value'), nestedState: true };
    }),
    aggregate(['T', 'INTEGER', 'BOOLEAN?'], (value, n, ignoreNulls?: Term) => ({
      ...listing(inOrder(value, skipsNulls(ignoreNulls)), (all) =>
        end === 'min' ? `${all}[:${positive(n)}]` : `${all}[-${positive(n)}:]`,
      ),
      type: arrayOf(value.type),
    })),
  ];
}

function top(kind: (typeof ORDERED)[number], candidates: (all: string) => string): Aggregate {
  return aggregate([kind, 'INTEGER'], (value, k) => ({
    ...listing(
      `list(${value}) FILTER (${value} IS NOT NULL)`,
      (all) => `list_sort(${candidates(all)}, 'DESC')[:${positive(k)}]`,
      inAnyOrder,
    ),
    type: arrayOf(value.type),
  }));
}
