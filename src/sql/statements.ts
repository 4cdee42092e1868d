import { inFile, invalid } from './errors.js';
import { type Token, tokenize, unquote } from './syntax/lexer.js';

export interface StatementText {
  /** From the first word to the semicolon, with variables filled in. */
  text: string;
  line: number;
}

/**
 * Cuts a file of any ksqlDB SQL into statements. `DEFINE` and `UNDEFINE` are carried out here and left out of the
 * result, as they concern only the rest of the file.
 */
export function splitStatements(
  sql: string,
  path: string,
  variables: Readonly<Record<string, string>>,
): StatementText[] {
  return inFile(path, 1, () => {
    const known = new Map(Object.entries(variables).map(([name, value]) => [name.toUpperCase(), value]));
    const statements: StatementText[] = [];
    let tokens: Token[] = [];
    for (const token of tokenize(sql)) {
      if (tokens.length === 0 && (token.kind === 'blank' || token.text === ';')) continue;
      tokens.push({ ...token, text: substitute(token, known) });
      if (token.text !== ';') continue;
      if (!define(tokens, known)) {
        statements.push({ text: tokens.map(({ text }) => text).join(''), line: tokens[0]?.line ?? token.line });
      }
      tokens = [];
    }
    if (tokens[0]) invalid('This statement has no semicolon at its end.', tokens[0].line);
    return statements;
  });
}

/** One name, number or string, so that a value cannot change the statement around it. */
const LONE_VALUE = /^(?:[\w@]+|-?[\d.]+(?:e[+-]?\d+)?|'(?:[^']|'')*'|`[^`]*`|"[^"]*")$/i;

function substitute({ kind, text, line }: Token, known: ReadonlyMap<string, string>): string {
  if (kind === 'string' || kind === 'quoted') {
    const quote = text.charAt(0);
    return text.replace(
      /\$\{([\w@]+)\}/g,
      (whole, name: string) => known.get(name.toUpperCase())?.replaceAll(quote, quote + quote) ?? whole,
    );
  }
  if (kind !== 'variable') return text;
  const name = text.slice(2, -1);
  const value = known.get(name.toUpperCase());
  if (value === undefined) invalid(`The variable ${text} has no value. --define ${name}=VALUE gives it one.`, line);
  if (!LONE_VALUE.test(value)) invalid(`The variable ${text} must be one name, number or quoted string.`, line);
  return value;
}

function define(tokens: readonly Token[], known: Map<string, string>): boolean {
  const [verb, name, sign, value, end] = tokens.filter(({ kind }) => kind !== 'blank');
  const word = verb?.text.toUpperCase();
  if (word !== 'DEFINE' && word !== 'UNDEFINE') return false;
  if (word === 'UNDEFINE' && name?.kind === 'word' && sign?.text === ';') known.delete(name.text.toUpperCase());
  else if (
    word === 'DEFINE' &&
    name?.kind === 'word' &&
    sign?.text === '=' &&
    value?.kind === 'string' &&
    end?.text === ';'
  ) {
    known.set(name.text.toUpperCase(), unquote(value));
  } else invalid("Syntax error: expected DEFINE name = 'value' or UNDEFINE name.", verb?.line);
  return true;
}
