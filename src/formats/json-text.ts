import { MAX_NESTING, TOO_DEEP } from './limits.js';

// No opening quote can follow the first character, so a match is always the end of a key, and never inside a string.
const LONG_INTEGER_FIELD = /([^\\\s,:[{]"\s*:\s*)(\d{16,})(?:\.0+)?(?=\s*[,}])/g;

/** Turns fields that hold 16 digits or more into strings, which `JSON.parse` would otherwise round. */
export function quoteLongIntegers(json: string): string {
  return json.replace(LONG_INTEGER_FIELD, '$1"$2"');
}

/** Below this length, no amount of nesting can cost much. */
const HARMLESS_LENGTH = 32 * 1024;

/** `JSON.parse`, behind the limit on nesting. */
export function parseJson(json: string): unknown {
  if (json.length > HARMLESS_LENGTH && nestsTooDeeply(json)) throw new RangeError(TOO_DEEP);
  return JSON.parse(json);
}

function nestsTooDeeply(json: string): boolean {
  let depth = 0;
  for (let at = 0; at < json.length; at++) {
    const char = json[at];
    if (char === '"') at = endOfString(json, at);
    else if (char === '}' || char === ']') depth--;
    else if ((char === '{' || char === '[') && ++depth > MAX_NESTING) return true;
  }
  return false;
}

/** Where the string that opens at `start` closes, or the text's length if it never does. */
export function endOfString(text: string, start: number): number {
  const quote = text[start] ?? '"';
  for (let end = text.indexOf(quote, start + 1); end >= 0; end = text.indexOf(quote, end + 1)) {
    let backslashes = 0;
    while (text[end - 1 - backslashes] === '\\') backslashes++;
    if (backslashes % 2 === 0) return end;
  }
  return text.length;
}
