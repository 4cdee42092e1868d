import type { Field, FieldType, SourceDescription, Window } from './catalog.js';

// ksqlDB's tasks run far apart in event time, so its own test of lateness drops rows that came on time. A windowed
// table is therefore given a grace that never ends, and a filter on the clocks that Warble puts in the headers of a
// record that is out of order. Only a declared stream has header columns, so the table reads one of its own, its
// input, on the topic of the stream that its statement names.

const INPUT_PREFIX = 'WARBLE_INPUT_';
const NOTE = /\bHEADER\W+warble\.table\.([\w-]+)'/;

/** The largest time that had been written to the topic before this record. */
export const CLOCK_HEADER = 'warble.clock';
/** Stands in for that where a stream or table, which takes only some of the records, had not come so far. */
export const clockHeaderOf = (relation: string): string => `${CLOCK_HEADER}.${relation}`;

/** A table as its file has it. The server has no place for a note, so this is the name of one of the input's headers. */
export interface TableNote {
  version: 1;
  stream: string;
  window: Window;
  sql: string;
}

export const inputNameOf = (table: string): string => INPUT_PREFIX + table;
export const isInputName = (name: string): boolean => name.startsWith(INPUT_PREFIX);
export const backquote = (name: string): string => `\`${name.replaceAll('`', '``')}\``;

const columnOf = ({ name, schema, type }: Field): string =>
  `${backquote(name)} ${typeOf(schema)}${type === 'KEY' ? ' KEY' : ''}`;

function typeOf({ type, fields, memberSchema, parameters }: FieldType): string {
  if (fields) return `STRUCT<${fields.map(columnOf).join(', ')}>`;
  if (memberSchema) return `${type}<${type === 'MAP' ? 'STRING, ' : ''}${typeOf(memberSchema)}>`;
  return type === 'DECIMAL' ? `DECIMAL(${parameters?.precision}, ${parameters?.scale})` : type;
}

/** A statement for a stream that reads the records of `stream`. */
export function declarationOf(name: string, stream: SourceDescription, moreColumns: readonly string[] = []): string {
  const { fields, topic, keyFormat, valueFormat, timestamp } = stream;
  const properties = [`KAFKA_TOPIC = '${topic}'`, `KEY_FORMAT = '${keyFormat}'`, `VALUE_FORMAT = '${valueFormat}'`];
  if (timestamp) properties.push(`TIMESTAMP = '${timestamp}'`);
  const columns = [...fields.map(columnOf), ...moreColumns];
  return `CREATE STREAM IF NOT EXISTS ${backquote(name)} (${columns.join(', ')}) WITH (${properties.join(', ')});`;
}

export function declareInput(table: string, stream: SourceDescription, note: TableNote): string {
  return declarationOf(inputNameOf(table), stream, [
    `WARBLE_CLOCK BYTES HEADER('${CLOCK_HEADER}')`,
    `WARBLE_OWN_CLOCK BYTES HEADER('${clockHeaderOf(table)}')`,
    `WARBLE_NOTE BYTES HEADER('warble.table.${Buffer.from(JSON.stringify(note)).toString('base64url')}')`,
  ]);
}

/** SQL on a table's input: whether the last of a row's windows is still open. */
export function onTimeCondition({ sizeMs, advanceMs, graceMs }: Window): string {
  const clock = "CAST(FROM_BYTES(COALESCE(WARBLE_OWN_CLOCK, WARBLE_CLOCK), 'ascii') AS BIGINT)";
  return `(WARBLE_CLOCK IS NULL OR ROWTIME / ${advanceMs} * ${advanceMs} + ${sizeMs + graceMs} > ${clock})`;
}

/** The streams and tables as their files have them: with no inputs, and each table reading the stream that it names. */
export function hideInputs(descriptions: readonly SourceDescription[]): SourceDescription[] {
  const shown = new Map(descriptions.flatMap((one) => (isInputName(one.name) ? [] : [[one.name, { ...one }]])));
  for (const input of descriptions.filter(({ name }) => isInputName(name))) {
    const table = shown.get(input.name.slice(INPUT_PREFIX.length));
    const encoded = NOTE.exec(input.statement)?.[1];
    if (!table || !encoded || !input.sourceConstraints.includes(table.name)) continue;
    const note: TableNote = JSON.parse(Buffer.from(encoded, 'base64url').toString());
    table.statement = note.sql;
    table.declaredWindow = note.window;
    table.writeQueries = table.writeQueries.map((query) => ({ ...query, queryString: note.sql }));
    const stream = shown.get(note.stream);
    if (!stream) continue;
    stream.readQueries = [...stream.readQueries, ...table.writeQueries];
    stream.sourceConstraints = [...stream.sourceConstraints, table.name];
  }
  return [...shown.values()];
}
