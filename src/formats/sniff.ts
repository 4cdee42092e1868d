// biome-ignore-all lint/suspicious/noControlCharactersInRegex: binary data is known by its control characters
import { type Bytes, peek } from './bytes.js';

/** What some text is, judged by its start. */
export type Layout = 'empty' | 'binary' | 'markup' | 'json-lines' | 'json' | 'table';

/** Each completes "It is …". */
export const NOT_RECORDS = { empty: 'empty', binary: 'binary data of an unknown kind', markup: 'a web page or XML' };

const USUAL_HEAD = 64 * 1024;
/** One line of a page of results can be this long. */
const LONGEST_HEAD = 4 * 1024 * 1024;
const MOST_LINES = 100;

const PREAMBLE = /^(?:\s|```[^\n\r]*|\/\/[^\n\r]*)*/;
const ASSIGNMENT = /^(?:(?:var|let|const) )?[\w.$]+\s*=\s*(?=[[{])/;
const LINE_OF_JSON = /^(?:data: ?|\d+\t)?\s*\{.*\},?$/s;

function wholeLinesOf(text: string, isAll: boolean): string[] {
  const lines = (isAll ? text : text.slice(0, text.lastIndexOf('\n') + 1)).match(/\S[^\n]*/g) ?? [];
  return lines.slice(0, MOST_LINES).map((line) => line.trim());
}

/**
 * `isRecord` says whether a line that looks like JSON is a record on its own.
 * The answer comes as soon as one is, so that a slow pipe is not kept waiting.
 */
export async function sniff(
  text: Bytes,
  isRecord: (line: string) => boolean,
): Promise<{ layout: Layout; start: string; all: Bytes }> {
  let isAll = true;
  let hasRecord = false;
  const findRecord = (start: string): boolean =>
    !/^\[\s*[{[\]]/.test(start) &&
    !ASSIGNMENT.test(start) &&
    !/^\{[^\n]*[[{,:]\s*\n|^\{\s*\n/.test(start.slice(0, 2048)) &&
    wholeLinesOf(start, isAll).some((line) => LINE_OF_JSON.test(line) && isRecord(line));
  const startOf = (head: Buffer): string => {
    const start = head.toString('utf8', 0, LONGEST_HEAD);
    return start.slice(PREAMBLE.exec(start.slice(0, USUAL_HEAD))?.[0].length);
  };
  const { head, all } = await peek(text, (bytes) => {
    isAll = false;
    const start = startOf(bytes);
    hasRecord = findRecord(start);
    const isEnough = hasRecord || bytes.length >= (/^(?:\{[^\n]*)?$/.test(start) ? LONGEST_HEAD : USUAL_HEAD);
    isAll = !isEnough;
    return isEnough;
  });
  const start = startOf(head).trimStart();
  const layout = hasRecord || findRecord(start) ? 'json-lines' : layoutOf(start.slice(0, 4096), isAll);
  return { layout, start: start.slice(0, 4096), all };
}

function layoutOf(start: string, isAll: boolean): Layout {
  if (start === '') return isAll ? 'empty' : 'json';
  if ((start.match(/[\0-\x08\x0e-\x1a]/g)?.length ?? 0) > 2 + start.length / 50) return 'binary';
  if (/^(?:\{|\[\s*(?:[{[\]"'\d]|$))/.test(start) || ASSIGNMENT.test(start)) return 'json';
  return /^<[!?a-z]/i.test(start) ? 'markup' : 'table';
}
