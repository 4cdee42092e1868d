// What the console and its child process say to each other.
import type { Value } from '../common/json.js';
import type { ExportFormat } from '../export/formats.js';
import type { ResultColumn } from '../export/rows.js';

export interface QueryLimits {
  /** From the call to the answer, with any wait for other queries. For a push query, these limit each batch. */
  timeoutMs: number;
  maxRows: number;
  /** Of the rows as JSON, or of an exported file. */
  maxBytes: number;
  /** For the whole child process. */
  memoryMb: number;
}

export interface QueryResult {
  columns: ResultColumn[];
  rows: Value[][];
  /** Whether more rows were left out, because of `maxRows` or `maxBytes`. */
  truncated: boolean;
}

export interface Task {
  sql: string;
  limits: QueryLimits;
  folder: string;
  /** Where to write all the rows, instead of sending some back. */
  file?: { path: string; format: ExportFormat };
  pseudonymKey?: string;
  isPush?: boolean;
}

export type ToChild = { kind: 'task'; task: Task } | { kind: 'answer'; value: unknown };

export type FromChild =
  | { kind: 'catalog' }
  | { kind: 'copy'; selects: string[] }
  /** A push query's next rows. It waits for an answer before it reads more. */
  | { kind: 'batch'; batch: QueryResult }
  | { kind: 'done'; result: QueryResult | undefined }
  | { kind: 'failed'; problem: string; remedy: string };
