import type { Term } from '../expressions/term.js';
import type { SqlType } from '../types.js';
import type { Parameter, Signature } from './signature.js';

/** One overload of a scalar function. */
export interface Scalar extends Signature {
  /** `generic` is the type that `T` stands for. */
  gives: SqlType | ((generic: SqlType, args: Term[]) => SqlType);
  /** DuckDB SQL that never raises an error. It may use an argument any number of times. */
  sql(...args: Term[]): string;
  /** When ksqlDB throws: whenever the result is null, or when it is null although no argument is. See `Term`. */
  throws?: 'on null' | 'on bad input';
}

export type ScalarTable = Readonly<Record<string, Scalar | readonly Scalar[]>>;

export function scalar(
  takes: readonly Parameter[],
  gives: Scalar['gives'],
  sql: Scalar['sql'],
  throws?: Scalar['throws'],
): Scalar {
  return { takes, gives, sql, throws };
}

/** `sql`, or null if any of the terms is. */
export function unlessNull(terms: readonly (Term | undefined)[], sql: string): string {
  const present = terms.filter((term) => term && !term.certain).map((term) => `${term} IS NOT NULL`);
  return present.length > 0 ? `(CASE WHEN ${present.join(' AND ')} THEN ${sql} END)` : sql;
}
