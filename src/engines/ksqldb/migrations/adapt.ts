import { DAY } from '../../../common/time.js';
import { inFile, SqlError } from '../../../sql/errors.js';
import type { Statement } from '../../../sql/syntax/ast.js';
import { type Token, tokenize } from '../../../sql/syntax/lexer.js';
import { parseStatement } from '../../../sql/syntax/parse-statement.js';
import { inputsOf, type ServerSchema, type Source, withAncestors } from '../catalog.js';
import { hasBareValues, isKey, whyUnreadable } from '../decode.js';
import { backquote, declareInput, inputNameOf, onTimeCondition } from '../table-input.js';
import type { Step } from './script.js';

export const FOR_EVER_MS = 36_500 * DAY;
/** Kafka deletes whole segments, each of which may span this long by default. */
const SEGMENT_MS = 7 * DAY;

/** These have `PARTITIONS = 1` only to keep order. Their files are released, so they cannot be edited. */
const NARROWED_FOR_ORDER = ['LOCSTREAM', 'HASHAUTHORSTREAM'];

type Derivation = Extract<Statement, { kind: 'derive' }>;

/** What is sent for one statement of a file. */
export interface Adapted {
  sql: string;
  /** Whether it makes a table whose lateness Warble judges, after that table's input. */
  hasInput: boolean;
}

/** Changes a statement so that it gives the embedded engine's rows on a cluster. Most stay as they are. */
export function adapt({ text, subject }: Step, { sources }: ServerSchema, keepsOrder: boolean): Adapted {
  if (!keepsOrder && NARROWED_FOR_ORDER.includes(subject?.name ?? ''))
    return { sql: text.replace(/,\s*PARTITIONS\s*=\s*1\b/i, ''), hasInput: false };
  const statement = parseDerivation(text);
  const stream = sources.find(({ name }) => name === statement?.select.from);
  const window = statement?.select.window;
  if (!statement || !stream || !window) return { sql: text, hasInput: false };
  if (keepsOrder || !canBeJudged(statement, stream))
    return { sql: keepResults(text, statement, stream), hasInput: false };

  const { name, select } = statement;
  const { sizeMs, advanceMs, graceMs } = window;
  const edit = new Edit(text);
  const windowAt = edit.words.findLastIndex((word, at) => word === 'WINDOW' && edit.words[at - 1] !== '->');
  const [open, close] = [edit.words.indexOf('(', windowAt), edit.words.indexOf(')', windowAt)];
  const fromAt = edit.words.lastIndexOf('FROM', windowAt);
  const groupAt = edit.words.findLastIndex((word, at) => word === 'GROUP' && edit.words[at + 1] === 'BY');

  edit.replace(fromAt + 1, `${backquote(inputNameOf(name))}${select.alias ? '' : ` ${backquote(stream.name)}`}`);
  // No two partitions can be further apart than Kafka keeps their records. With no RETENTION, the topic's is the stream's.
  const graceDays = Math.ceil(Math.min((retentionOf(stream) ?? FOR_EVER_MS) + SEGMENT_MS + graceMs, FOR_EVER_MS) / DAY);
  for (let at = open + 1; at < close; at++) if (isAfterSizes(edit.words.slice(open, at + 2))) edit.replace(at, '');
  const onTime = onTimeCondition(window);
  edit.replace(close, `, GRACE PERIOD ${graceDays} DAYS)${select.where ? '' : ` WHERE ${onTime}`}`);
  if (select.where) {
    edit.replace(close + 1, 'WHERE (');
    edit.replace(groupAt, `) AND ${onTime} GROUP`);
  }
  const note = { version: 1, stream: stream.name, window: { sizeMs, advanceMs, graceMs }, sql: text } as const;
  return { sql: `${declareInput(name, stream, note)} ${edit}`, hasInput: true };
}

const isAfterSizes = (words: readonly string[]): boolean => words.includes('RETENTION') || words.includes('GRACE');

function parseDerivation(text: string): Derivation | undefined {
  try {
    const statement = inFile('', 1, () => parseStatement({ text, line: 1 }, new Map()));
    return statement.kind === 'derive' ? statement : undefined;
  } catch (error) {
    if (error instanceof SqlError) return undefined;
    throw error;
  }
}

/** Sessions and EMIT FINAL need ksqlDB to close windows, and a clock says nothing of a row with another time than its post's. */
function canBeJudged({ select, properties }: Derivation, stream: Source): boolean {
  const keepsTimes = (source: Source): boolean =>
    inputsOf(source).length <= 1 &&
    !source.writers.some(({ sql }) => /\bJOIN\b/.test(sql)) &&
    (!source.timestamp ||
      (source.timestamp === 'CREATEDAT' &&
        source.fields.some(({ name, schema }) => name === 'CREATEDAT' && schema.type === 'BIGINT')));
  return (
    !(select.window?.final || select.window?.session || select.joins || properties.has('TIMESTAMP')) &&
    select.groupBy !== undefined &&
    stream.type === 'STREAM' &&
    !whyUnreadable(stream) &&
    !hasBareValues(stream) &&
    stream.fields.every((field) => !field.type || isKey(field)) &&
    withAncestors([stream]).every(keepsTimes)
  );
}

/** Undefined if Kafka keeps the stream's records for ever, or its statement does not say. */
function retentionOf({ statement }: Source): number | undefined {
  const stated = /\bRETENTION_MS\s*=\s*'?(\d+)/i.exec(statement)?.[1];
  return stated === undefined ? undefined : Number(stated);
}

/** ksqlDB gives a table's topic the larger of RETENTION and RETENTION_MS, and so takes any RETENTION over "for ever". */
function keepResults(text: string, { select, properties }: Derivation, stream: Source): string {
  const stated = properties.get('RETENTION_MS');
  const isLimited = stated === undefined ? retentionOf(stream) !== undefined : Number(stated) >= 0;
  if (select.window?.retentionMs === undefined || isLimited) return text;
  const property = `RETENTION_MS = ${FOR_EVER_MS}`;
  if (stated !== undefined) return text.replace(/\bRETENTION_MS\s*=\s*'?-\s*\d+'?/i, property);
  const edit = new Edit(text);
  if (properties.size > 0) edit.replace(edit.words.indexOf('('), `(${property}, `);
  else edit.replace(edit.words.indexOf('AS'), `WITH (${property}) AS`);
  return String(edit);
}

/** Replaces tokens and keeps the lines, so that the server's errors point at the right one. */
class Edit {
  /** In upper case, without blanks and comments. */
  readonly words: string[];
  private readonly all: Token[];
  private readonly tokens: Token[];

  constructor(sql: string) {
    this.all = tokenize(sql);
    this.tokens = this.all.filter(({ kind }) => kind !== 'blank');
    this.words = this.tokens.map(({ text }) => text.toUpperCase());
  }

  replace(at: number, text: string): void {
    const token = this.tokens[at];
    if (token) token.text = text;
  }

  toString(): string {
    return this.all.map(({ text }) => text).join('');
  }
}
