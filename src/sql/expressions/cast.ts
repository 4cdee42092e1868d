import { quoteText } from '../../common/sql-text.js';
import { invalid, unsupported } from '../errors.js';
import { duckType, isNumber, type SqlType, sameType, typeName } from '../types.js';
import { doubleText, saturate, wrap } from './java-numbers.js';
import { joined, lowerCase, trimmed } from './java-text.js';
import { formatTime, ISO_PATTERN, parseIsoTime, UTC } from './java-time.js';
import { fieldOf, mapFrom, structFrom } from './nested.js';
import { anyOf, mapItems, share, Term } from './term.js';

/** `CAST`, which gives null for a value that it cannot convert. */
export function cast(term: Term, to: SqlType): Term {
  if (sameType(term.type, to)) return term.caught();
  if (term.type.kind === 'NULL') return new Term(`NULL::${duckType(to)}`, to);
  if (term.literal !== undefined && isNumber(term.type) && to.kind === 'DOUBLE') return Term.literal(term.literal, to);
  return new Term(convert(term, to).sql, to);
}

/** The conversion without its handler: a failure inside an array or a struct fails the whole. */
export function convert(term: Term, to: SqlType): Term {
  const from = term.type;
  if (sameType(from, to)) return term;
  const inner = (sql: string, type: SqlType, target: SqlType): Term => convert(new Term(sql, type), target);
  const attempt = (sql: (value: string) => string, mayFail: boolean): Term => {
    const result = share(term, sql);
    return new Term(result, to, { fails: mayFail ? `(${term} IS NOT NULL AND ${result} IS NULL)` : undefined });
  };
  const whole = (value: string, fails: string | undefined, sql: string): string =>
    `(CASE WHEN ${anyOf([`${value} IS NULL`, fails])} THEN NULL ELSE ${sql} END)`;
  const someFail = (list: string, item: (item: string) => Term): string | undefined =>
    item('x').fails && `list_bool_or(${mapItems(list, (each) => item(each).fails ?? 'false')})`;

  if (from.kind === 'ARRAY' && to.kind === 'ARRAY') {
    const item = (each: string): Term => inner(each, from.item, to.item);
    return attempt(
      (list) =>
        whole(
          list,
          someFail(list, item),
          mapItems(list, (each) => item(each).sql),
        ),
      true,
    );
  }
  if (from.kind === 'MAP' && to.kind === 'MAP') {
    const entries = ({ key, value }: typeof from): SqlType => ({
      kind: 'ARRAY',
      item: {
        kind: 'STRUCT',
        fields: [
          { name: 'key', type: key },
          { name: 'value', type: value },
        ],
      },
    });
    return attempt((map) => mapFrom(inner(`map_entries(${map})`, entries(from), entries(to)).sql), true);
  }
  if (from.kind === 'STRUCT' && to.kind === 'STRUCT') {
    return attempt((struct) => {
      const fields = to.fields.map(({ name, type }) => {
        const source = from.fields.find((field) => field.name === name);
        return [
          name,
          source ? inner(fieldOf(struct, name), source.type, type) : new Term(`NULL::${duckType(type)}`, type),
        ] as const;
      });
      return whole(struct, anyOf(fields.map(([, field]) => field.fails)), structFrom(fields));
    }, true);
  }
  const refuse = (): never => invalid(`There is no CAST from ${typeName(from)} to ${typeName(to)}.`);
  if (to.kind === 'STRING') return new Term(from.kind === 'BYTES' ? refuse() : toText(term), to);
  if (from.kind === 'STRING') return attempt((text) => fromText(trimmed(text), to) ?? refuse(), true);
  if (isNumber(from) && isNumber(to)) return attempt((value) => convertNumber(value, from, to), to.kind === 'DECIMAL');
  if (
    (from.kind === 'TIMESTAMP' && (to.kind === 'DATE' || to.kind === 'TIME')) ||
    (from.kind === 'DATE' && to.kind === 'TIMESTAMP')
  ) {
    return new Term(`TRY_CAST(${term} AS ${to.kind})`, to);
  }
  return refuse();
}

function convertNumber(value: string, from: SqlType, to: SqlType): string {
  if (to.kind === 'INTEGER' || to.kind === 'BIGINT') {
    if (from.kind === 'DOUBLE') return saturate(value, to.kind);
    if (from.kind === 'INTEGER') return `${value}::BIGINT`;
    return wrap(from.kind === 'DECIMAL' ? `trunc(${value})::HUGEINT` : `${value}::HUGEINT`, to.kind);
  }
  // Text is the one way between doubles and decimals that rounds once. Java first cuts a double to the precision.
  if (from.kind === 'DOUBLE' && to.kind === 'DECIMAL')
    return `TRY_CAST(printf('%.${to.precision - 1}e', ${value}) AS ${duckType(to)})`;
  return `TRY_CAST(${from.kind === 'DECIMAL' && to.kind === 'DOUBLE' ? `${value}::VARCHAR` : value} AS ${duckType(to)})`;
}

const NUMBER = '[+-]?(?:\\d+\\.?\\d*|\\.\\d+)(?:[eE][+-]?\\d+)?';

/** DuckDB reads more spellings than Java does, so the text must match a pattern first. */
function fromText(text: string, to: SqlType): string | undefined {
  const matching = (pattern: string): string => `nullif(regexp_extract(${text}, '^${pattern}$', 1), '')`;
  switch (to.kind) {
    case 'BOOLEAN':
      return `(${lowerCase(text)} IN ('t', 'tr', 'tru', 'true', 'y', 'ye', 'yes'))`;
    case 'INTEGER':
    case 'BIGINT':
      return `TRY_CAST(${matching('([+-]?\\d+)')} AS ${to.kind})`;
    case 'DECIMAL':
      return `TRY_CAST(${matching(`(${NUMBER})`)} AS ${duckType(to)})`;
    case 'DOUBLE':
      return share(
        `TRY_CAST(${matching(`(${NUMBER})[dDfF]?`)} AS DOUBLE)`,
        (x) => `(CASE WHEN isfinite(${x}) THEN ${x} END)`,
      );
    case 'BYTES':
      return `TRY(from_base64(${text}))`;
    case 'TIMESTAMP':
      return parseIsoTime(text);
    case 'DATE':
      return `TRY_CAST(left(${matching('(\\d{4}(?:-\\d\\d){0,2})')} || '-01-01', 10) AS DATE)`;
    case 'TIME':
      return `TRY_CAST(left(${matching('((?:[01]\\d|2[0-3]):[0-5]\\d(?::[0-5]\\d(?:\\.\\d{1,9})?)?)')}, 12) AS TIME)`;
    default:
      return undefined;
  }
}

/** Java's `toString`. */
export function toText(term: Term): string {
  const { type } = term;
  const part = (sql: string, partType: SqlType): string =>
    ['BYTES', 'DATE', 'TIME', 'TIMESTAMP'].includes(partType.kind)
      ? unsupported(`turning ${typeName(type)} into a STRING`)
      : toText(new Term(sql, partType));
  switch (type.kind) {
    case 'DOUBLE':
      return doubleText(term);
    case 'DECIMAL':
      return `${term}::DECIMAL(38,${type.scale})::VARCHAR`;
    case 'TIMESTAMP':
      return formatTime(term, ISO_PATTERN, UTC);
    case 'TIME':
      return `regexp_replace(left(${term}::VARCHAR, 8), ':00$', '')`;
    case 'ARRAY':
      return `('[' || ${joined(
        mapItems(term, (item) => `coalesce(${part(item, type.item)}, 'null')`),
        "', '",
      )} || ']')`;
    case 'STRUCT':
      return share(term, (struct) => {
        const fields = type.fields.map(
          (field) => `${quoteText(`${field.name}=`)} || ${part(fieldOf(struct, field.name), field.type)}`,
        );
        return `(CASE WHEN ${struct} IS NOT NULL THEN 'Struct{' || concat_ws(',', ${fields.join(', ')}) || '}' END)`;
      });
    case 'MAP':
      return unsupported("turning a MAP into a STRING, whose order is that of Java's hash table");
    default:
      return `${term}::VARCHAR`;
  }
}
