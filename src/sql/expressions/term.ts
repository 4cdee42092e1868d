import { quoteText } from '../../common/sql-text.js';
import { unsupported } from '../errors.js';
import { duckType, type SqlType } from '../types.js';

interface Traits {
  /** False when it is null only where it fails. */
  nullable?: boolean;
  fails?: string;
  /** The text of the literal that it is. */
  literal?: string;
}

const LONGEST_SQL = 200_000;

/**
 * An expression, compiled to DuckDB SQL that never raises an error.
 *
 * ksqlDB compiles expressions to Java, where `null + 1` throws. The exception unwinds to the nearest handler (a column,
 * a filter, a CAST, an argument that is a call) and becomes null only there, so `NOT (n + 1 > 0)` is not true for a
 * null `n`, although `NOT (n > 0)` is. `fails` is the condition under which Java would throw. `sql` is then null.
 */
export class Term {
  readonly nullable: boolean;
  readonly fails: string | undefined;
  readonly literal: string | undefined;

  constructor(
    readonly sql: string,
    readonly type: SqlType,
    { nullable = true, fails, literal }: Traits = {},
  ) {
    if (sql.length + (fails?.length ?? 0) > LONGEST_SQL) unsupported('an expression as large as this one');
    this.nullable = nullable;
    this.fails = fails;
    this.literal = literal;
  }

  /** A term whose null always stands for an exception. */
  static throwing(sql: string, type: SqlType): Term {
    return new Term(sql, type, { nullable: false, fails: `(${sql} IS NULL)` });
  }

  static literal(text: string, type: SqlType): Term {
    if (type.kind === 'NULL') return new Term('NULL', type);
    const sql = type.kind === 'STRING' ? quoteText(text.toWellFormed()) : `${quoteText(text)}::${duckType(type)}`;
    return new Term(sql, type, { nullable: false, literal: text });
  }

  /** The same value, behind a handler that turns exceptions into null. */
  caught(): Term {
    return this.fails ? new Term(this.sql, this.type) : this;
  }

  /** Whether `sql` is never null. */
  get certain(): boolean {
    return !this.nullable && !this.fails;
  }

  toString(): string {
    return this.sql;
  }
}

export function anyOf(conditions: readonly (string | undefined)[]): string | undefined {
  const present = conditions.filter((condition) => condition !== undefined);
  return present.length > 1 ? `(${present.join(' OR ')})` : present[0];
}

/** A term that is `sql`, unless Java would throw while it evaluates the operands. */
export function unlessFailed(
  failures: readonly (string | undefined)[],
  sql: string,
  type: SqlType,
  nullable = true,
): Term {
  const fails = anyOf(failures);
  if (!fails) return new Term(sql, type, { nullable });
  return new Term(`(CASE WHEN ${fails} THEN NULL ELSE ${sql} END)`, type, { nullable, fails });
}

let variables = 0;
export const freshVariable = (): string => `_v${++variables}_`;

const SHORT_SQL = 80;

/** Lets `body` use a value many times. A long one is computed once, so that nested calls do not grow exponentially. */
export function share(value: Term | string, body: (value: string) => string): string {
  const sql = String(value);
  if (sql.length <= SHORT_SQL) return body(sql);
  const variable = freshVariable();
  return bind(variable, sql, body(variable));
}

/** Gives `variable` a value within `body`. DuckDB has no LET, but a list of one item does the same. */
export function bind(variable: string, value: string, body: string): string {
  const parts = body.split(variable);
  return parts.length <= 2 || value.length <= SHORT_SQL
    ? parts.join(value)
    : `list_transform([${value}], lambda ${variable}: ${body})[1]`;
}

export function mapItems(list: Term | string, body: (item: string, position: string) => string): string {
  return overItems('list_transform', list, body);
}

export function filterItems(list: Term | string, body: (item: string, position: string) => string): string {
  return overItems('list_filter', list, body);
}

function overItems(name: string, list: Term | string, body: (item: string, position: string) => string): string {
  const [item, position] = [freshVariable(), freshVariable()];
  return `${name}(${list}, lambda ${item}, ${position}: ${body(item, position)})`;
}

/** The text of an argument that must be known before any row is. */
export function literalOf(term: Term, what: string): string {
  return term.literal ?? unsupported(`${what} that is not a literal`);
}
