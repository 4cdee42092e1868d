import { messageOf, WarbleError } from '../common/errors.js';

/** A refusal whose message is meant for the client. */
export class HttpError extends Error {
  constructor(
    readonly statusCode: number,
    message: string,
  ) {
    super(message);
  }
}

/** What to tell a client. Fastify's own refusals carry a status too. */
export function describeFailure(error: unknown): { status: number; message: string } {
  if (error instanceof Error && 'statusCode' in error && typeof error.statusCode === 'number') {
    return { status: error.statusCode, message: error.message };
  }
  const message = error instanceof WarbleError ? error.message : `Warble could not answer: ${messageOf(error)}`;
  return { status: 500, message: message.split('\n')[0] ?? '' };
}

/** For work on the client's own input, where an error that the user can mend is the client's. */
export function blameClient(error: unknown): never {
  throw error instanceof WarbleError ? new HttpError(400, error.message) : error;
}
