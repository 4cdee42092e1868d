// A feed's mapping, and its rows as documents.
import { createHash } from 'node:crypto';
import { isObject, type Row, toJson, type Value } from '../../common/json.js';
import { type Feed, type Field, type FieldType, POST_FIELD, type SinkRow } from '../sink.js';

const POINT_FIELD = 'warble_point';
const LONGEST_ID_BYTES = 512;
/** The fields that hold what people wrote, which is searched by word. Other text is matched whole. */
const PROSE = /(^|_)text$/i;

/** The ways in which a row gives a point: the struct that holds it, its two fields, and their units to a degree. */
const POINTS = [
  { lat: 'geo_lat', lon: 'geo_long', perDegree: 1 },
  { inside: 'geolocation', lat: 'latitude', lon: 'longitude', perDegree: 1 },
  { inside: 'coordinates', lat: 'lat', lon: 'lon', perDegree: 1 },
  { lat: 'lat_cell', lon: 'lon_cell', perDegree: 10 },
];

const TYPES = {
  // Lucene refuses a whole document for one term of more than 32,766 bytes.
  text: { type: 'keyword', ignore_above: 8191 },
  boolean: { type: 'boolean' },
  integer: { type: 'integer' },
  bigint: { type: 'long' },
  double: { type: 'double' },
  decimal: { type: 'double' },
  timestamp: { type: 'date', format: 'strict_date_optional_time||epoch_millis' },
  date: { type: 'date' },
  time: { type: 'keyword' },
  bytes: { type: 'binary' },
  // Its keys are data, and would each become a field.
  map: { type: 'object', enabled: false },
};

function mappingOf(type: FieldType): object {
  if (type.kind === 'list') return mappingOf(type.item);
  if (type.kind !== 'struct') return TYPES[type.kind];
  return { properties: Object.fromEntries(type.fields.map((field) => [field.name, mappingOf(field.type)])) };
}

export function propertiesOf({ fields }: Feed): Record<string, object> {
  const mapped = ({ name, type }: Field): [string, object] => [
    name,
    type.kind === 'text' && PROSE.test(name) ? { type: 'text' } : mappingOf(type),
  ];
  return {
    ...Object.fromEntries(fields.map(mapped)),
    [POST_FIELD]: { type: 'keyword' },
    [POINT_FIELD]: { type: 'geo_point', ignore_malformed: true },
  };
}

function pointOf(values: Row): Value | undefined {
  for (const { inside, lat, lon, perDegree } of POINTS) {
    const holder = inside === undefined ? values : values[inside];
    if (!isObject(holder)) continue;
    const [north, east] = [holder[lat], holder[lon]];
    if (typeof north === 'number' && typeof east === 'number') return { lat: north / perDegree, lon: east / perDegree };
  }
  return undefined;
}

/** The two lines that put a row into a bulk request. */
export function toBulkLines({ id, post, values }: SinkRow): string {
  const fits = id !== '' && Buffer.byteLength(id) <= LONGEST_ID_BYTES;
  const action = { index: { _id: fits ? id : createHash('sha256').update(id).digest('hex') } };
  const document = { ...values, [POST_FIELD]: post ?? undefined, [POINT_FIELD]: pointOf(values) };
  return `${toJson(action)}\n${toJson(document)}\n`;
}
