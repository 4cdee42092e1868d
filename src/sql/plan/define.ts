// Turns each CREATE and INSERT statement into what it defines.
import { quoteName } from '../../common/sql-text.js';
import { invalid, type Place, unsupported } from '../errors.js';
import type { Column, Statement } from '../syntax/ast.js';
import { asDecimal, duckType, sameType, typeName, widerNumber } from '../types.js';
import { checkColumns } from './columns.js';
import { type Entity, INPUT, keysOf, type Stream, type StreamQuery, valuesOf } from './entities.js';
import { checkProperties, chooseFormats, rowTime } from './properties.js';
import { planStream, type StreamPlan } from './stream-query.js';
import { planTable } from './table-query.js';

type Of<Kind extends Statement['kind']> = Extract<Statement, { kind: Kind }>;

export function declareStream({ name, columns, properties, readOnly }: Of<'declare'>, sql: string): Stream {
  checkProperties(properties);
  const topic = properties.get('KAFKA_TOPIC') ?? invalid('The WITH clause needs a KAFKA_TOPIC.');
  const formats = chooseFormats(properties, columns);
  if (columns.some(({ name }) => name === 'ROWTIME')) invalid('ROWTIME is a reserved column name.');
  if (columns.length === 0) invalid('The stream needs a list of columns.');
  checkColumns(columns);
  return {
    kind: 'stream',
    name,
    topic,
    columns,
    ...formats,
    sql,
    declared: true,
    readOnly,
    dropped: false,
    time: rowTime(properties, columns),
    writers: [],
  };
}

export function derive(
  { name, relation, select, properties }: Of<'derive'>,
  source: Stream,
  sql: string,
  { path, line }: Place,
): Entity {
  checkProperties(properties);
  const { groupBy } = select;
  if (relation === 'stream' && groupBy) invalid('A query with GROUP BY gives a table: write CREATE TABLE.');
  const plan = groupBy ? planTable(select, groupBy, source, line) : planStream(select, source, line);
  if (relation === 'table' && !groupBy) invalid('A query without GROUP BY gives a stream: write CREATE STREAM.');
  checkColumns(plan.columns);
  const time = rowTime(properties, plan.columns);
  const common = {
    name,
    topic: properties.get('KAFKA_TOPIC') ?? name,
    ...chooseFormats(properties, plan.columns, source),
    sql,
  };
  const query = { source: source.name, place: `${path}:${line}`, stallsWhen: plan.stallsWhen };
  if ('view' in plan)
    return time ? unsupported('the TIMESTAMP property on a table') : { kind: 'table', ...common, ...plan, ...query };
  const writer = { ...query, inserts: false, select: retimed(plan, time) };
  return {
    kind: 'stream',
    ...common,
    columns: plan.columns,
    declared: false,
    readOnly: false,
    dropped: false,
    time,
    writers: [writer],
  };
}

export function planInsert(
  { select, properties }: Of<'insert'>,
  source: Stream,
  target: Stream,
  { path, line }: Place,
): StreamQuery {
  checkProperties(properties, ['QUERY_ID']);
  if (target.readOnly) invalid(`${target.name} is a SOURCE stream, which is read-only.`);
  if (select.groupBy) invalid('INSERT INTO cannot have a GROUP BY.');
  const plan = planStream(select, source, line);
  const [given, wanted] = [plan, target].map((side) => [...keysOf(side), ...valuesOf(side)]) as [Column[], Column[]];
  if (given.length !== wanted.length || !given.every((column, index) => fits(column, wanted[index]))) {
    invalid(`The query gives (${describe(given)}), and ${target.name} has (${describe(wanted)}).`);
  }
  const casts = wanted.map(({ name, type }) => `${quoteName(name)}::${duckType(type)} AS ${quoteName(name)}`);
  const converted = { ...plan, select: (input: string) => `SELECT * REPLACE (${casts}) FROM (${plan.select(input)})` };
  return {
    id: properties.get('QUERY_ID')?.toUpperCase(),
    inserts: true,
    source: source.name,
    place: `${path}:${line}`,
    stallsWhen: plan.stallsWhen,
    select: retimed(converted, target.time),
  };
}

function fits(given: Column, wanted: Column | undefined): boolean {
  if (given.name !== wanted?.name || given.key !== wanted.key) return false;
  if (wanted.type.kind !== 'DECIMAL' || given.type.kind !== 'DECIMAL') return sameType(given.type, wanted.type);
  return sameType(widerNumber(asDecimal(given.type), wanted.type), wanted.type);
}

export function describe(columns: readonly Column[]): string {
  return columns.map(({ name, type, key }) => `${name} ${typeName(type)}${key ? ' KEY' : ''}`).join(', ');
}

/** A row whose time is null or negative is dropped. */
function retimed({ select }: StreamPlan, time: string | undefined): StreamQuery['select'] {
  if (time === undefined) return select;
  return (input) =>
    `SELECT * FROM (SELECT * REPLACE (${time} AS ROWTIME) FROM (${select(input)}) ${INPUT}) WHERE ROWTIME >= 0`;
}

/** ksqlDB lets a stream gain columns at its end and change its filter, and little else. */
export function checkUpgrade(before: Stream, after: Stream): void {
  if (before.readOnly) invalid(`${before.name} is a SOURCE stream, which cannot be replaced.`);
  const kept = valuesOf(after).slice(0, valuesOf(before).length);
  if (describe(keysOf(before)) !== describe(keysOf(after)) || describe(valuesOf(before)) !== describe(kept)) {
    invalid(`A replacement can only add value columns at the end of (${describe(before.columns)}).`);
  }
  const fixed = ({ topic, keyFormat, valueFormat, declared, writers }: Stream): string =>
    JSON.stringify([topic, keyFormat, valueFormat, declared, writers.find(({ inserts }) => !inserts)?.source]);
  if (fixed(before) !== fixed(after))
    invalid(`A replacement cannot change the topic, formats or source of ${before.name}.`);
  if ((before.time === undefined) !== (after.time === undefined))
    invalid(`A replacement cannot change the TIMESTAMP of ${before.name}.`);
}
