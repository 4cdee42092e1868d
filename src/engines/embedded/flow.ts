import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Entity, INPUT, type Query, type Stream, type StreamQuery, type Table } from '../../sql/plan/entities.js';
import { logName, stateName } from '../../store/relations.js';
import type { Session } from '../../store/session.js';
import type { Ledger } from './ledger.js';
import type { Load } from './load.js';

/** Rows of a stream that its readers have yet to see. */
export interface Rows {
  /** SQL for them, in order. */
  sql: string;
  earliest: number;
  /** The most by which a row is older than one before it. */
  disorder: number;
}

/** Rows by the name of their stream. */
export type Arrivals = Map<string, Rows>;

const asNumber = (column: string): string => `least(${column}, ${Number.MAX_SAFE_INTEGER})::DOUBLE`;

/** Moves rows through the queries, inside one transaction. DuckDB does the work, with one statement for each relation. */
export class Flow {
  constructor(
    readonly transaction: Session,
    readonly ledger: Ledger,
    private readonly scratchFolder: string,
  ) {}

  async load(stream: Stream, { lines, select }: Load): Promise<Rows | undefined> {
    if (lines.length === 0) return undefined;
    const path = join(this.scratchFolder, 'batch.jsonl');
    try {
      writeFileSync(path, lines);
      return await this.append(stream, select(path));
    } finally {
      rmSync(path, { force: true });
    }
  }

  /** Takes new rows through everything that derives from them. */
  async propagate(arrivals: Arrivals): Promise<void> {
    for (const entity of this.ledger.catalog.inOrder()) {
      if (entity.kind === 'table') {
        const rows = arrivals.get(entity.source);
        if (rows) await this.aggregate(entity, rows);
      } else {
        const rows = await this.write(entity, entity.writers, arrivals);
        if (rows) arrivals.set(entity.name, rows);
      }
    }
  }

  async write(stream: Stream, queries: readonly StreamQuery[], arrivals: Arrivals): Promise<Rows | undefined> {
    const selects: string[] = [];
    for (const query of queries) {
      const rows = arrivals.get(query.source);
      const sql = rows && (await this.untilStall(stream, query, rows));
      if (sql) selects.push(query.select(sql));
    }
    if (selects.length <= 1) return selects[0] ? this.append(stream, selects[0]) : undefined;
    // Record by record rather than query by query, or the order would depend on the batch size.
    const numbered = selects.map(
      (select, index) => `SELECT *, ${index} AS "#query", row_number() OVER () AS "#row" FROM (${select})`,
    );
    return this.append(
      stream,
      `SELECT * EXCLUDE ("#query", "#row") FROM (${numbered.join(' UNION ALL BY NAME ')}) ORDER BY _origin, "#query", "#row"`,
    );
  }

  async aggregate(table: Table, rows: Rows): Promise<void> {
    const sql = await this.untilStall(table, table, rows);
    if (!sql) return;
    const { lastOffset, streamTime, late } = this.ledger.progressOf(table);
    const state = this.ledger.stateOf(table);
    const clock = state.clock ?? 0;
    // A row's windows all end after it, so one that is behind by no more than the grace misses none.
    const mayBeLate = table.window && Math.max(rows.disorder, clock - rows.earliest) > table.window.graceMs;
    const position = { lastOffset, clock: mayBeLate ? clock : undefined };
    if (mayBeLate) {
      const [counted] = await this.transaction.rows<{ late: number }>(table.late(sql, position));
      if (counted?.late) this.ledger.update(table, { late: (late ?? 0) + counted.late });
    }
    const [times = [], offsets = []] = await this.insert(stateName(table.name), table.partials(sql, position), [
      '_time',
      '_offset',
    ]);
    if (times.length === 0) return;
    const latest = largest(times);
    this.ledger.update(table, { lastOffset: largest(offsets), streamTime: Math.max(streamTime ?? 0, latest) });
    this.ledger.setClock(table, Math.max(clock, latest));
    state.newRows += times.length;
    state.newBatches++;
  }

  /** SQL for the rows that a query gets to see: none once it has stalled, and those before the row that stalls it. */
  private async untilStall(entity: Entity, query: Query, { sql }: Rows): Promise<string | undefined> {
    if (query.stallsWhen === undefined) return sql;
    if (this.ledger.stallOf(entity, query)) return undefined;
    const [fatal] = await this.transaction.rows<{ before: number; origin: number }>(`
      SELECT "#row" - 1 AS before, _origin AS origin FROM (SELECT *, row_number() OVER () AS "#row" FROM ${sql}) ${INPUT}
      WHERE ${query.stallsWhen} ORDER BY "#row" LIMIT 1`);
    if (!fatal) return sql;
    this.ledger.stalls.push({ name: entity.name, place: query.place, origin: fatal.origin });
    return `(FROM ${sql} LIMIT ${fatal.before})`;
  }

  private async append(stream: Stream, select: string): Promise<Rows | undefined> {
    const { lastOffset, streamTime } = this.ledger.progressOf(stream);
    const log = logName(stream.name);
    const [times = []] = await this.insert(
      log,
      `SELECT *, ${lastOffset} + row_number() OVER () AS _offset FROM (${select})`,
      ['ROWTIME'],
    );
    if (times.length === 0) return undefined;
    const rows = {
      sql: `(FROM ${log} WHERE _offset > ${lastOffset})`,
      earliest: Number.POSITIVE_INFINITY,
      disorder: 0,
    };
    let latest = 0;
    for (const time of times) {
      latest = Math.max(latest, time);
      rows.earliest = Math.min(rows.earliest, time);
      rows.disorder = Math.max(rows.disorder, latest - time);
    }
    this.ledger.update(stream, {
      lastOffset: lastOffset + times.length,
      streamTime: Math.max(streamTime ?? 0, latest),
    });
    return rows;
  }

  /** Resolves to some whole-number columns of the new rows, which saves a query to ask about them. */
  private async insert(table: string, select: string, columns: readonly string[]): Promise<number[][]> {
    const sql = `INSERT INTO ${table} BY NAME ${select} RETURNING ${columns.map(asNumber).join(', ')}`;
    return (await this.transaction.connection.runAndReadAll(sql)).getColumns() as number[][];
  }
}

const largest = (numbers: readonly number[]): number => numbers.reduce((a, b) => Math.max(a, b));
