import { messageOf } from '../../common/errors.js';
import { MAX_RECORD_BYTES, TOO_LONG } from '../../formats/limits.js';
import { RecordReader } from './record-reader.js';
import type { Findings } from './shape.js';

export type { Findings } from './shape.js';

const reader = new RecordReader({}, true);

/**
 * The posts and corrections in one live message of any shape, with exact ids. A notice or a keep-alive has none.
 * Throws an `Error`, whose message is the cause, if nothing in the message can be read.
 */
export function readRecord(json: string): Findings {
  if (json.length > MAX_RECORD_BYTES) throw new Error(TOO_LONG);
  return collect(() => {
    try {
      if (json.trim() !== '') reader.readJson(json);
    } catch (cause) {
      throw new Error(`not valid JSON: ${messageOf(cause)}`);
    }
  });
}

/** `readRecord`, for a message that is parsed already and spells its ids as strings. */
export function readParsedRecord(value: unknown): Findings {
  return collect(() => reader.readValue(value));
}

function collect(read: () => void): Findings {
  const findings: Findings = { posts: [], corrections: [] };
  Object.assign(reader, findings, { problems: [] });
  read();
  const [problem] = reader.problems;
  if (problem !== undefined && findings.posts.length + findings.corrections.length === 0) throw new Error(problem);
  return findings;
}
