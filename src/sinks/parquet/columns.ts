// Gives a sink's rows their types again, on the way from JSON to Parquet.
import { quoteName, quotePath, quoteText } from '../../common/sql-text.js';
import { type Feed, type FieldType, fieldsWithIds } from '../sink.js';

const LONGEST_LINE = 2 ** 26;
const JSON_TYPES = {
  text: 'VARCHAR',
  boolean: 'BOOLEAN',
  integer: 'INTEGER',
  bigint: 'BIGINT',
  double: 'DOUBLE',
  timestamp: 'BIGINT',
  date: 'DATE',
  time: 'TIME',
  bytes: 'VARCHAR',
};

/** A subquery over a file of JSON lines. */
export function readLines(path: string, feed: Feed): string {
  const all = fieldsWithIds(feed);
  const columns = all.map(({ name, type }) => `${quoteText(name)}: ${quoteText(jsonType(type))}`);
  const values = all.map(({ name, type }) => `${restore(quoteName(name), type)} AS ${quoteName(name)}`);
  return `(SELECT ${values} FROM read_ndjson(${quotePath(path)}, columns = {${columns}}, maximum_object_size = ${LONGEST_LINE}, hive_partitioning = false))`;
}

function jsonType(type: FieldType): string {
  switch (type.kind) {
    case 'decimal':
      return `DECIMAL(${type.precision}, ${type.scale})`;
    case 'list':
      return `${jsonType(type.item)}[]`;
    case 'map':
      return `MAP(VARCHAR, ${jsonType(type.item)})`;
    case 'struct':
      return `STRUCT(${type.fields.map((field) => `${quoteName(field.name)} ${jsonType(field.type)}`)})`;
    default:
      return JSON_TYPES[type.kind];
  }
}

/** SQL that turns what JSON has no type for back into timestamps and bytes. */
function restore(value: string, type: FieldType): string {
  switch (type.kind) {
    case 'timestamp':
      return `try(epoch_ms(${value}))::TIMESTAMPTZ`;
    case 'bytes':
      return `from_base64(${value})`;
    case 'list':
      return `list_transform(${value}, lambda item: ${restore('item', type.item)})`;
    case 'map':
      return `map(map_keys(${value}), ${restore(`map_values(${value})`, { kind: 'list', item: type.item })})`;
    case 'struct': {
      const fields = type.fields.map(
        (field) => `${quoteText(field.name)}: ${restore(`${value}[${quoteText(field.name)}]`, field.type)}`,
      );
      return `CASE WHEN ${value} IS NOT NULL THEN {${fields}} END`;
    }
    default:
      return value;
  }
}
