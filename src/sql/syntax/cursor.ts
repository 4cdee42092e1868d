import { invalid, unsupported } from '../errors.js';
import type { SqlType } from '../types.js';
import { type Token, tokenize, unquote } from './lexer.js';

/** The words that ksqlDB takes as names only in quotes. */
const RESERVED = new Set(
  `ADVANCE ALL AND AS AT BEGINNING BETWEEN BY CASE CAST CATALOG CONNECTOR CONNECTORS CREATE DAYS DECIMAL DELETE DESCRIBE
  DISTINCT DROP ELSE END EXISTS EXPORT EXTENDED FALSE FROM FULL GROUP HAVING HOPPING HOURS IN INNER INSERT INTO IS JOIN
  LEFT LIKE LIMIT LIST LOAD MATERIALIZED MILLISECOND MILLISECONDS MINUTES MONTHS NAMESPACE NOT NULL ON OR OUTER PAUSE
  PRINT PROPERTIES QUERIES QUERY RENAME RESUME RETENTION RIGHT RUN SAMPLE SCRIPT SECONDS SELECT SIZE STREAM STREAMS
  TABLE TERMINATE THEN TO TOPIC TOPICS TRUE TUMBLING UNSET VALUES VIEW WHEN WHERE WINDOW WITH WITHIN YEARS`.split(
    /\s+/,
  ),
);

/** Keeps every recursion over a statement, here and in DuckDB, far from the end of the stack. */
const DEEPEST = 100;

/** A place in one statement's tokens. */
export class Cursor {
  private readonly tokens: Token[];
  private readonly end: Token;
  private at = 0;
  private depth = 0;

  constructor(
    sql: string,
    line: number,
    /** The types that `CREATE TYPE` has named. */
    readonly namedTypes: ReadonlyMap<string, SqlType>,
  ) {
    this.tokens = tokenize(sql, line).filter(({ kind }) => kind !== 'blank');
    this.end = { kind: 'end', text: '', line: this.tokens.at(-1)?.line ?? line };
  }

  peek(ahead = 0): Token {
    return this.tokens[this.at + ahead] ?? this.end;
  }

  next(): Token {
    return this.tokens[this.at++] ?? this.end;
  }

  /** Whether these keywords or symbols come next. */
  sees(...words: string[]): boolean {
    return words.every((word, ahead) => this.peek(ahead).text.toUpperCase() === word);
  }

  take(...words: string[]): boolean {
    if (!this.sees(...words)) return false;
    this.at += words.length;
    return true;
  }

  takeOneOf<Word extends string>(words: readonly Word[]): Word | undefined {
    return words.find((word) => this.take(word));
  }

  expect(...words: string[]): void {
    for (const word of words) if (!this.take(word)) this.fail(word);
  }

  seesName(ahead = 0): boolean {
    const { kind, text } = this.peek(ahead);
    return kind === 'quoted' || (kind === 'word' && !RESERVED.has(text.toUpperCase()));
  }

  name(): string {
    if (!this.seesName())
      this.fail(this.peek().kind === 'word' ? 'a name (a reserved word needs `backticks`)' : 'a name');
    const token = this.next();
    if (token.kind === 'word') return token.text.toUpperCase();
    const name = unquote(token);
    if (name === '' || name !== name.trim())
      invalid('A name cannot be empty, or start or end with a space.', token.line);
    if (name.includes('\0')) unsupported('a NUL character in a name', token.line);
    return name;
  }

  string(): string {
    return this.peek().kind === 'string' ? unquote(this.next()) : this.fail('a string');
  }

  wholeNumber(): number {
    return /^\d+$/.test(this.peek().text) ? Number(this.next().text) : this.fail('a whole number');
  }

  /** One or more items with commas between them. */
  list<Item>(item: () => Item): Item[] {
    const items = [item()];
    while (this.take(',')) items.push(item());
    return items;
  }

  /** Any number of items, and then `close`. */
  listUntil<Item>(close: string, item: () => Item): Item[] {
    const items = this.sees(close) ? [] : this.list(item);
    this.expect(close);
    return items;
  }

  /** Runs `parse` one level down. It may call `deepen` for each further level that it builds in a loop. */
  nested<T>(parse: () => T): T {
    const { depth } = this;
    this.deepen();
    const result = parse();
    this.depth = depth;
    return result;
  }

  deepen(): void {
    if (++this.depth > DEEPEST) unsupported(`nesting more than ${DEEPEST} levels deep`, this.peek().line);
  }

  fail(expected: string): never {
    const { kind, text, line } = this.peek();
    return invalid(
      `Syntax error at ${kind === 'end' ? 'the end' : `"${text.slice(0, 40)}"`}: expected ${expected}.`,
      line,
    );
  }
}
