import { type TObject, type TProperties, type TSchema, Type } from '@sinclair/typebox';
import type { FastifyReply, FastifySchemaValidationError } from 'fastify';
import { HttpError } from '../http-error.js';

const FAILURE = Type.Object({ error: Type.String() }, { description: 'What is wrong, as a sentence' });

export const pseudonyms = Type.Optional(
  Type.Boolean({ description: 'Replace accounts, and the ids and links of posts, with pseudonyms' }),
);

/** A misspelt filter must be an error, as ignoring it would give a wrong answer that looks right. */
export const only = <Properties extends TProperties>(properties: Properties): TObject<Properties> =>
  Type.Object(properties, { additionalProperties: false });

export const answers = (result: TSchema): Record<string, TSchema> => ({
  200: { description: 'The answer', ...result },
  '4xx': FAILURE,
});

export function explainInvalid([error]: readonly FastifySchemaValidationError[]): HttpError {
  const { additionalProperty, allowedValues } = error?.params ?? {};
  if (additionalProperty) return new HttpError(400, `There is no parameter named "${additionalProperty}".`);
  const subject = error?.instancePath ? `"${error.instancePath.slice(1)}"` : 'The request';
  const rule = Array.isArray(allowedValues) ? `must be one of ${allowedValues.join(', ')}` : error?.message;
  return new HttpError(400, `${subject} ${rule}.`);
}

/** Aborts when the client goes away before it has its answer. */
export function whileWanted({ raw }: FastifyReply): AbortSignal {
  const wanted = new AbortController();
  raw.on('close', () => {
    if (!raw.writableFinished) wanted.abort();
  });
  return wanted.signal;
}
