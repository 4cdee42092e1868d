import { invalid, unsupported } from '../errors.js';
import type { Expression } from '../syntax/ast.js';
import { numberType } from '../syntax/literals.js';
import {
  arrayOf,
  isNumber,
  isTemporal,
  mapOf,
  NULL,
  type SqlType,
  sameType,
  structOf,
  typeName,
  widerNumber,
} from '../types.js';
import { cast } from './cast.js';
import type { Term } from './term.js';

export type Compile = (node: Expression) => Term;

/** Brings the items of an ARRAY, a MAP or an IN list to one type. Literals bend further than other expressions. */
export function unify(nodes: readonly Expression[], compile: Compile): { type: SqlType; terms: Term[] } {
  const type = widenAll(NULL, nodes, compile);
  const terms = nodes.map(compile).map((term) => (sameType(term.type, type) ? term : cast(term, type)));
  return { type, terms };
}

function widenAll(start: SqlType, nodes: readonly Expression[], compile: Compile): SqlType {
  return nodes.reduce((type, node) => widen(type, node, compile), start);
}

function widen(target: SqlType, node: Expression, compile: Compile): SqlType {
  const { type } = compile(node);
  if (target.kind === 'NULL') return type;
  if (type.kind === 'NULL') return target;
  if (node.kind === 'array' && target.kind === 'ARRAY') return arrayOf(widenAll(target.item, node.items, compile));
  if (node.kind === 'map' && target.kind === 'MAP') {
    return mapOf(widenAll(target.key, node.keys, compile), widenAll(target.value, node.values, compile));
  }
  if (node.kind === 'struct' && target.kind === 'STRUCT') {
    const known = (name: string): SqlType => target.fields.find((field) => field.name === name)?.type ?? NULL;
    const given = node.fields.map(({ name, value }) => ({ name, type: widen(known(name), value, compile) }));
    return structOf([...given, ...target.fields.filter(({ name }) => !given.some((field) => field.name === name))]);
  }
  if (node.kind === 'literal' && type.kind === 'STRING' && (isNumber(target) || target.kind === 'BOOLEAN')) {
    return widenByText(target, node.text.trim());
  }
  if (node.kind === 'literal' && target.kind === 'STRING') return target;
  return (
    merge(target, type) ??
    invalid(`${typeName(target)} and ${typeName(type)} have no common type. Add a CAST.`, node.line)
  );
}

function widenByText(target: SqlType, text: string): SqlType {
  if (target.kind === 'BOOLEAN') {
    if (text !== '' && ['true', 'false', 'yes', 'no'].some((word) => word.startsWith(text.toLowerCase())))
      return target;
  } else if (/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text)) {
    if (target.kind === 'DOUBLE') return target;
    if (/e/i.test(text)) unsupported(`the string '${text}' as a whole or decimal number`);
    return widerNumber(target, numberType(/^[+-]?\d{19,}$/.test(text) ? `${text}.` : text));
  }
  return invalid(`'${text}' is not a ${target.kind}.`);
}

function merge(a: SqlType, b: SqlType): SqlType | undefined {
  if (sameType(a, b)) return a;
  if (isNumber(a) && isNumber(b)) return widerNumber(a, b);
  const fromText = (type: SqlType): boolean => isTemporal(type) || type.kind === 'BYTES';
  if (a.kind === 'STRING' && fromText(b)) return b;
  if (b.kind === 'STRING' && fromText(a)) return a;
  if (a.kind === 'ARRAY' && b.kind === 'ARRAY') {
    const item = merge(a.item, b.item);
    return item && arrayOf(item);
  }
  if (a.kind === 'MAP' && b.kind === 'MAP') {
    const [key, value] = [merge(a.key, b.key), merge(a.value, b.value)];
    return key && value && mapOf(key, value);
  }
  if (a.kind !== 'STRUCT' || b.kind !== 'STRUCT') return undefined;
  const fields = new Map(a.fields.map(({ name, type }) => [name, type]));
  for (const { name, type } of b.fields) {
    const merged = merge(fields.get(name) ?? type, type);
    if (!merged) return undefined;
    fields.set(name, merged);
  }
  return structOf([...fields].map(([name, type]) => ({ name, type })));
}
