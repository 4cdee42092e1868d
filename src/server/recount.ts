import { quoteName } from '../common/sql-text.js';
import { REACTION_TOPIC } from '../post/topics.js';
import { planTable } from '../query/plans.js';
import { keepsPostTimes, type Relation } from '../store/relations.js';

/** A table's own query, ready to run over some of the rows of the stream that it reads. */
export interface Recount {
  source: string;
  /** SQL for the rows that the table would have, had the stream only these, in windows end to end from `start`. */
  over(rows: string, start: number): string;
}

/** Compiling takes longer than a small query. An entry is replaced when its table or its stream changes. */
const compiled = new Map<string, { definition: string; recount: Recount | undefined }>();

/** How a stream's rows lead to their posts: they are made from them and keep their times, or they react to them later. */
export function linkToPosts(stream: Relation, all: readonly Relation[]): 'ID' | 'POSTID' | undefined {
  const has = (column: string): boolean => stream.columns.some(({ name }) => name === column);
  if (has('ID') && keepsPostTimes(stream, all)) return 'ID';
  return stream.topic === REACTION_TOPIC && has('POSTID') ? 'POSTID' : undefined;
}

/** Undefined unless the table aggregates one stream, whose rows can be traced to their posts. */
export function findRecount(table: Relation, all: readonly Relation[]): Recount | undefined {
  const source = all.find(({ name }) => name === table.sources[0]);
  if (table.sources.length !== 1 || source?.kind !== 'stream' || !linkToPosts(source, all)) return undefined;

  const definition = JSON.stringify([table.sql, source.columns]);
  const known = compiled.get(table.name);
  if (known?.definition === definition) return known.recount;
  const plan = planTable(table, source);
  const columns = source.columns.map(({ name }) => quoteName(name));
  const recount = plan && {
    source: source.name,
    over: (rows: string, start: number) =>
      `(${plan.recount(`(SELECT ${columns}, ROWTIME, _offset, false AS _empty FROM ${rows})`, start)})`,
  };
  compiled.set(table.name, { definition, recount });
  return recount;
}
