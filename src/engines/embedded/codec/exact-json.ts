/** A JSON number as it was written, as a double holds too few digits for an id or a DECIMAL. */
export class JsonNumber {
  constructor(readonly text: string) {}
}

export type ExactJson = null | boolean | string | JsonNumber | ExactJson[] | Map<string, ExactJson>;

/** As in Jackson, which ksqlDB reads JSON with. */
const DEEPEST = 1000;
const SCALAR = /true|false|null|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?(?![\w.])/y;
const STRING = /"[^"\\]*(?:\\.[^"\\]*)*"/y;

/** Reads the first value of `text`, and says where it ended. Throws a `SyntaxError` for anything else. */
export function readExactJson(text: string): { value: ExactJson; end: number } {
  let at = 0;
  const fail = (): never => {
    throw new SyntaxError(`not JSON at line ${text.slice(0, at).split('\n').length}`);
  };
  const peek = (): string | undefined => {
    while (text[at] === ' ' || text[at] === '\n' || text[at] === '\r' || text[at] === '\t') at++;
    return text[at];
  };
  const take = (symbol: string): boolean => peek() === symbol && ++at > 0;
  const token = (pattern: RegExp): string => {
    peek();
    const start = at;
    pattern.lastIndex = start;
    at = pattern.test(text) ? pattern.lastIndex : fail();
    return text.slice(start, at);
  };
  const items = (close: string, item: () => void): void => {
    if (take(close)) return;
    do item();
    while (take(','));
    if (!take(close)) fail();
  };

  function value(depth: number): ExactJson {
    if (depth > DEEPEST) fail();
    if (peek() === '"') return JSON.parse(token(STRING));
    if (take('[')) {
      const list: ExactJson[] = [];
      items(']', () => list.push(value(depth + 1)));
      return list;
    }
    if (take('{')) {
      const fields = new Map<string, ExactJson>();
      items('}', () => fields.set(JSON.parse(token(STRING)), take(':') ? value(depth + 1) : fail()));
      return fields;
    }
    const scalar = token(SCALAR);
    return /^[tfn]/.test(scalar) ? JSON.parse(scalar) : new JsonNumber(scalar);
  }

  return { value: value(0), end: at };
}

export function writeExactJson(value: ExactJson): string {
  if (value instanceof JsonNumber) return value.text;
  if (Array.isArray(value)) return `[${value.map(writeExactJson).join(',')}]`;
  if (!(value instanceof Map)) return JSON.stringify(value);
  return `{${[...value].map(([name, field]) => `${JSON.stringify(name)}:${writeExactJson(field)}`).join(',')}}`;
}
