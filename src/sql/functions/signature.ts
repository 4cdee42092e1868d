import { invalid } from '../errors.js';
import { cast } from '../expressions/cast.js';
import type { Term } from '../expressions/term.js';
import {
  arrayOf,
  asDecimal,
  isTemporal,
  mapOf,
  numberRank,
  type SimpleKind,
  type SqlType,
  STRING,
  sameType,
  typeName,
} from '../types.js';

/** `T` is any type, the same wherever it stands. `T[]` is an array of it, and `T{}` a map from strings to it. */
type Single = SimpleKind | 'DECIMAL' | 'STRING[]' | 'T' | 'T[]' | 'T{}';
/** `...` marks a last parameter that repeats any number of times, and `?` one that may be left out. */
export type Parameter = Single | `${Single}...` | `${Single}?`;

export interface Signature {
  takes: readonly Parameter[];
}

interface Match {
  /** The arguments, converted to the parameters' types. */
  args: Term[];
  /** What `T` stands for. */
  generic: SqlType | undefined;
  /** Whether any argument had to change its type. */
  converted: boolean;
}

/** Picks the one overload that fits exactly, or else the one that fits after implicit casts. */
export function resolve<Overload extends Signature>(
  name: string,
  overloads: readonly Overload[],
  args: readonly Term[],
): Match & { overload: Overload } {
  const [best, second] = overloads
    .flatMap((overload) => {
      const found = match(overload.takes, args);
      return found ? [{ ...found, overload }] : [];
    })
    .sort((a, b) => Number(a.converted) - Number(b.converted));
  const types = args.map(({ type }) => typeName(type)).join(', ');
  if (!best) {
    const accepted = overloads.map(({ takes }) => `(${takes.join(', ')})`).join(' or ');
    invalid(`${name} does not take (${types}). It takes ${accepted}.`);
  }
  if (second && (best.converted || !second.converted))
    invalid(`${name}(${types}) could mean several things without a CAST.`);
  return best;
}

function match(takes: readonly Parameter[], given: readonly Term[]): Match | undefined {
  const repeated = takes.at(-1)?.endsWith('...') ? takes.at(-1) : undefined;
  const required = takes.filter((parameter) => !/[.?]$/.test(parameter)).length;
  if (given.length < required || (!repeated && given.length > takes.length)) return undefined;
  const parameters = given.map((_, index) => (takes[index] ?? repeated ?? '').replace(/[.?]+$/, ''));

  const bound = given.flatMap(({ type }, index) => {
    const parameter = parameters[index];
    if (!parameter?.match(/^T\b/)) return [];
    // ksqlDB cannot bind T to a bare NULL.
    if (type.kind === 'NULL') return [undefined];
    if (parameter === 'T[]') return [type.kind === 'ARRAY' ? type.item : undefined];
    if (parameter === 'T{}') return [type.kind === 'MAP' && type.key.kind === 'STRING' ? type.value : undefined];
    return [type];
  });
  const [generic] = bound;
  if (bound.some((type) => !type || !generic || !sameType(type, generic))) return undefined;

  const args: Term[] = [];
  let converted = false;
  const decimal = given.find(({ type }) => type.kind === 'DECIMAL')?.type;
  for (const [index, arg] of given.entries()) {
    const type = typeFor(parameters[index] ?? '', arg.type.kind === 'NULL' ? (decimal ?? arg.type) : arg.type, generic);
    if (!type) return undefined;
    if (sameType(type, arg.type)) {
      args.push(arg);
      continue;
    }
    if (arg.type.kind !== 'NULL') {
      const [from, to] = [numberRank(arg.type.kind), numberRank(type.kind)];
      if ((from < 0 || to < from) && !(arg.type.kind === 'STRING' && isTemporal(type))) return undefined;
      converted = true;
    }
    args.push(cast(arg, type));
  }
  return { args, generic, converted };
}

function typeFor(parameter: string, given: SqlType, generic: SqlType | undefined): SqlType | undefined {
  if (parameter === 'T') return generic;
  if (parameter === 'T[]') return generic && arrayOf(generic);
  if (parameter === 'T{}') return generic && mapOf(STRING, generic);
  if (parameter === 'STRING[]') return arrayOf(STRING);
  return parameter === 'DECIMAL' ? asDecimal(given) : { kind: parameter as SimpleKind };
}
