import { invalid } from '../errors.js';

const PATTERNS = {
  blank: /[ \t\r\n]+|--[^\r\n]*|\/\*[\s\S]*?\*\//y,
  string: /'[^']*(?:''[^']*)*'/y,
  quoted: /`[^`]*(?:``[^`]*)*`|"[^"]*(?:""[^"]*)*"/y,
  variable: /\$\{[a-z_][\w@]*\}/iy,
  number: /(?:\d+\.\d*|\.\d+)(?:e[+-]?\d+)?|\d+(?:e[+-]?\d+)?(?![\w@])/iy,
  word: /\w[\w@]*/y,
  symbol: /<>|!=|<=|>=|\|\||:=|->|=>|\/(?!\*)|[-+*%=<>()[\],.;]/y,
} as const;
const KINDS = Object.keys(PATTERNS) as (keyof typeof PATTERNS)[];

export interface Token {
  kind: keyof typeof PATTERNS | 'end';
  /** As it was written. */
  text: string;
  line: number;
}

/** Every character is in one token, so that joining them gives the text back. */
export function tokenize(sql: string, firstLine = 1): Token[] {
  const tokens: Token[] = [];
  let line = firstLine;
  for (let at = 0; at < sql.length; ) {
    const token = tokenAt(sql, at, line);
    tokens.push(token);
    at += token.text.length;
    line += token.text.split('\n').length - 1;
  }
  return tokens;
}

function tokenAt(sql: string, at: number, line: number): Token {
  for (const kind of KINDS) {
    const pattern = PATTERNS[kind];
    pattern.lastIndex = at;
    if (pattern.test(sql)) return { kind, text: sql.slice(at, pattern.lastIndex), line };
  }
  if (sql.startsWith('/*', at)) invalid('This comment is never closed.', line);
  const character = String.fromCodePoint(sql.codePointAt(at) ?? 0);
  if ('\'"`'.includes(character)) invalid(`This ${character} is never closed.`, line);
  return invalid(`Syntax error at ${JSON.stringify(character)}.`, line);
}

/** The content of a string or a quoted name. */
export function unquote({ text }: Token): string {
  const quote = text.charAt(0);
  return text.slice(1, -1).replaceAll(quote + quote, quote);
}
