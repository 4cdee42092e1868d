import { invalid } from '../errors.js';
import { type Expression, fingerprint } from '../syntax/ast.js';
import type { Output } from './columns.js';

/** Splits a select list into the output for each key expression, in the keys' order, and the rest. */
export function separateKeys(
  outputs: readonly Output[],
  keys: readonly Expression[],
  clause: string,
): { keys: Output[]; values: Output[] } {
  const prints = keys.map(fingerprint);
  if (new Set(prints).size < prints.length) invalid(`${clause} has the same expression twice.`, keys[0]?.line);
  const found = keys.map((key, index) => {
    const [output, again] = outputs.filter(({ expression }) => fingerprint(expression) === prints[index]);
    const label = key.kind === 'column' ? `the column ${key.name}` : `expression ${index + 1}`;
    if (again)
      invalid(
        `The SELECT has ${label} of ${clause} twice. AS_VALUE(…) copies a key into the value.`,
        again.expression.line,
      );
    return output ?? invalid(`The SELECT must include ${label} of ${clause}.`, key.line);
  });
  const values = outputs.filter((output) => !found.includes(output));
  if (values.length === 0) invalid('The SELECT needs a column that is not a key.');
  return { keys: found, values };
}
