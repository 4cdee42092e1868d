export type Json = null | boolean | number | string | Json[] | JsonObject;
export type JsonObject = { [name: string]: Json };

/** JSON, plus the integers that a `number` cannot hold exactly. */
export type Value = null | boolean | number | bigint | string | Value[] | Row;
export type Row = { [name: string]: Value };

/** The exact spelling and DuckDB type of each field of some JSON. An array holds the shape of its items. */
export type JsonShape = string | readonly [JsonShape] | { readonly [field: string]: JsonShape };

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Undefined for text that is not JSON. */
export function parseOrNothing(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

const LONE_SURROGATE_ESCAPE = /\\ud[89a-f]/;

/** Like `JSON.stringify`, but keeps every digit of a bigint, and mends the half emoji that strict parsers refuse. */
export function toJson(value: unknown): string {
  try {
    const text = JSON.stringify(value);
    if (!LONE_SURROGATE_ESCAPE.test(text)) return text;
  } catch (error) {
    if (!(error instanceof TypeError)) throw error;
  }
  return toJsonByHand(value);
}

function toJsonByHand(value: unknown): string {
  if (typeof value === 'bigint') return value.toString();
  if (typeof value === 'string') return JSON.stringify(value.toWellFormed());
  if (Array.isArray(value)) return `[${value.map(toJsonByHand).join(',')}]`;
  if (!isObject(value)) return JSON.stringify(value ?? null);
  const fields = Object.entries(value).filter(([, field]) => field !== undefined);
  return `{${fields.map(([name, field]) => `${toJsonByHand(name)}:${toJsonByHand(field)}`).join(',')}}`;
}
