import { endOfString, parseJson, quoteLongIntegers } from './json-text.js';

const WORDS = new Map([
  ['True', 'true'],
  ['False', 'false'],
  ...['None', 'nan', 'NaN', 'NaT', 'inf', 'Infinity', 'undefined'].map((word) => [word, 'null'] as const),
]);
const ESCAPES: Record<string, string> = { n: '\n', r: '\r', t: '\t', b: '\b', f: '\f' };
const ESCAPE = /\\(?:x([\da-fA-F]{2})|u([\da-fA-F]{4})|U(000[\da-fA-F]{5}|0010[\da-fA-F]{4})|([\s\S]))/g;

function unescapePython(body: string): string {
  return body.replace(ESCAPE, (whole, byte?: string, unit?: string, point?: string, char = '') => {
    const hex = byte ?? unit ?? point;
    if (hex) return String.fromCodePoint(Number.parseInt(hex, 16));
    return ESCAPES[char] ?? (`\\'"/`.includes(char) ? char : whole);
  });
}

/** The text inside a Python bytes literal such as `b'caf\xc3\xa9'`. Anything else comes back as it is. */
export function decodePythonBytes(text: string): string {
  const isLiteral = /^b['"]/.test(text) && text.length > 2 && text.at(-1) === text[1] && !/[^\0-\x7f]/.test(text);
  return isLiteral ? Buffer.from(unescapePython(text.slice(2, -1)), 'latin1').toString() : text;
}

/**
 * Parses what is nearly JSON: Python's literals, comments, NaN and trailing commas. Integers of 16 digits or more
 * become strings. It gives undefined for anything else.
 */
export function parseLiteral(text: string): unknown {
  try {
    return parseJson(quoteLongIntegers(literalToJson(text)));
  } catch {
    return undefined;
  }
}

function literalToJson(text: string): string {
  const token = /[bu]?['"]|\/\/[^\n]*|<[\w.]+ [^<>]{0,200}>|[A-Za-z_$][\w.$]*\(?|\d[\d.eE+-]*L?|,\s*[}\])]|[()]/g;
  let json = '';
  let copied = 0;
  for (let match = token.exec(text); match; match = token.exec(text)) {
    const [word] = match;
    json += text.slice(copied, match.index);
    if (/^[bu]?['"]$/.test(word)) {
      const end = endOfString(text, token.lastIndex - 1);
      if (end === text.length) throw new SyntaxError('unclosed string');
      const body = text.slice(token.lastIndex, end);
      const value = word[0] === 'b' ? decodePythonBytes(text.slice(match.index, end + 1)) : unescapePython(body);
      json += JSON.stringify(value);
      token.lastIndex = end + 1;
    } else if (/.\($/.test(word)) {
      const end = endOfCall(text, token.lastIndex);
      json += JSON.stringify(valueOfCall(word, text.slice(token.lastIndex, end)));
      token.lastIndex = end + 1;
    } else {
      json += translate(word, text[token.lastIndex] === ':');
    }
    copied = token.lastIndex;
  }
  return json + text.slice(copied);
}

function translate(word: string, isKey: boolean): string {
  if (word.startsWith('//')) return '';
  if (word.startsWith('<')) return 'null';
  if (word === '(') return '[';
  if (/[}\])]$/.test(word)) return word.endsWith('}') ? '}' : ']';
  if (isKey) return `"${word}"`;
  return WORDS.get(word) ?? word.replace(/(\d)L$/, '$1');
}

function endOfCall(text: string, from: number): number {
  for (let at = from, depth = 1; at < text.length; at++) {
    const char = text[at];
    if (char === '"' || char === "'") at = endOfString(text, at);
    else if (char === '(') depth++;
    else if (char === ')' && --depth === 0) return at;
  }
  throw new SyntaxError('unclosed bracket');
}

/** `datetime.datetime(2020, 1, 31, 9, 5)`, `Timestamp('…')` and `NumberLong(…)` have values. Other calls have none. */
function valueOfCall(name: string, parameters: string): string | null {
  if (!name.endsWith('datetime(')) return /^(?:['"]([^'"]*)['"]|(\d+)$)/.exec(parameters)?.slice(1).join('') ?? null;
  const numbers = /^[\d, ]*/.exec(parameters)?.[0].match(/\d+/g) ?? [];
  const [year, month, day, hour = '00', minute = '00', second = '00'] = numbers.map((part) => part.padStart(2, '0'));
  return `${year}-${month}-${day}T${hour}:${minute}:${second}${/utc/i.test(parameters) ? 'Z' : ''}`;
}
