import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Catalog } from '../../sql/catalog.js';
import { SqlError } from '../../sql/errors.js';
import type { Entity, Stream } from '../../sql/plan/entities.js';
import type { Store } from '../../store/store.js';
import { type Load, loadRecords, loadShaped, textRecords } from '../embedded/load.js';
import type { RecordBatch } from '../records.js';
import { derivesFrom, runnable, type ServerSchema } from './catalog.js';
import { declarationOf } from './table-input.js';

/** Tells which records of a topic give a row to which streams and windowed tables, by the embedded engine's plans. */
export class Reach {
  private readonly streams: Stream[];
  private readonly entities: Entity[];

  /** It leaves out what the compiler refuses, and what derives from that or from a join. */
  constructor(
    readonly schema: ServerSchema,
    private readonly topic: string,
  ) {
    const catalog = new Catalog();
    for (const source of schema.sources) {
      if (!derivesFrom(source, topic) || (source.type === 'TABLE' && !source.declaredWindow)) continue;
      const declaration = source.topic === topic ? [declarationOf(source.name, source)] : [];
      try {
        for (const text of [...declaration, ...source.writers.map(({ sql }) => runnable(sql))])
          catalog.apply({ text, line: 1 }, source.name);
      } catch (error) {
        if (!(error instanceof SqlError)) throw error;
      }
    }
    this.streams = catalog.streamsOn(topic);
    this.entities = catalog.inOrder();
  }

  /** By name: the indexes of the records that reach it, in order. */
  async of(batch: RecordBatch, store: Store): Promise<Map<string, number[]>> {
    const reached = new Map<string, number[]>();
    for (const stream of this.streams) {
      const query = (load: Load): ReturnType<Reach['query']> => this.query(stream, load, store);
      const decodeEach = (): ReturnType<Reach['query']> => query(loadRecords(textRecords(batch), stream, 0));
      const shaped = loadShaped(batch, stream, 0);
      // DuckDB refuses some values that ksqlDB takes, such as half of a surrogate pair.
      for (const { name, indexes } of await (shaped ? query(shaped).catch(decodeEach) : decodeEach()))
        reached.set(name, JSON.parse(indexes));
    }
    return reached;
  }

  private async query(stream: Stream, load: Load, store: Store): Promise<{ name: string; indexes: string }[]> {
    if (load.lines.length === 0) return [];
    const path = join(store.scratchFolder, `reach-${this.topic}.jsonl`);
    const plans = new Map([[stream.name, load.select(path)]]);
    const rowsOf = (name: string): string => `rows${[...plans.keys()].indexOf(name)}`;
    for (const entity of this.entities) {
      const queries = entity.kind === 'table' ? [entity] : entity.writers;
      if (queries.length === 0 || queries.some(({ operator, source }) => operator || !plans.has(source))) continue;
      plans.set(
        entity.name,
        entity.kind === 'table'
          ? entity.rowPartials(rowsOf(entity.source), 0)
          : entity.writers.map(({ select, source }) => `(${select(rowsOf(source))})`).join(' UNION ALL BY NAME '),
      );
    }
    const names = [...plans.keys()];
    const steps = [...plans].map(([name, sql]) => `${rowsOf(name)} AS (${sql})`);
    const lists = names.map(
      (name, index) =>
        `SELECT ${index} AS relation, to_json(coalesce(list_sort(list(DISTINCT _origin - 1)), []))::VARCHAR AS indexes
         FROM ${rowsOf(name)}`,
    );
    writeFileSync(path, load.lines);
    try {
      const rows = await store.read((session) =>
        session.rows<{ relation: number; indexes: string }>(`WITH ${steps.join(', ')} ${lists.join(' UNION ALL ')}`),
      );
      return rows.map(({ relation, indexes }) => ({ name: names[relation] ?? '', indexes }));
    } finally {
      rmSync(path, { force: true });
    }
  }
}
