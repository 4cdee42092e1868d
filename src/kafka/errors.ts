import { messageOf, WarbleError } from '../common/errors.js';
import { isObject } from '../common/json.js';
import type { ReportStatus } from '../common/monitor.js';
import { backoff, sleep } from '../common/time.js';

/** A server is down or not ready, and trying again may help. */
export class UnavailableError extends WarbleError {}

/** Kafka lacks a topic that the client has asked for, in this call or an earlier one. */
export class MissingTopicError extends UnavailableError {}

/** The server will never take these records, but may take others. */
export class RecordRefusedError extends WarbleError {}

const REFUSALS: [RegExp, string, typeof WarbleError][] = [
  [
    /SASL.*(authentication (failed|error)|mechanism)|Authentication failure|ILLEGAL_SASL_STATE/i,
    'Check --kafka-username, --kafka-sasl and WARBLE_KAFKA_PASSWORD.',
    WarbleError,
  ],
  [/certificate/i, 'Check --kafka-ca, --kafka-cert and --kafka-key.', WarbleError],
  [
    /authorization[ _]failed|not authorized/i,
    "Grant Warble's Kafka user access to its topics and groups.",
    WarbleError,
  ],
  [/unsupported compression|Local: Not implemented/i, 'Leave out --kafka-client confluent.', WarbleError],
  [/INVALID_TOPIC|Invalid topic/i, 'A topic is named with letters, digits, dots, dashes and underscores.', WarbleError],
  [
    /MESSAGE_TOO_LARGE|RECORD_LIST_TOO_LARGE|size too large/i,
    "Raise the topic's max.message.bytes.",
    RecordRefusedError,
  ],
  [/INVALID_TIMESTAMP|Invalid timestamp/i, 'Kafka refuses records dated over an hour ahead.', RecordRefusedError],
];

/** Names the brokers, and tells what waiting can cure from what it cannot. */
export function explainKafkaFailure(cause: unknown, brokers: readonly string[], topic?: string): WarbleError {
  if (cause instanceof WarbleError) return cause;
  const where = `Kafka at ${brokers.join(',')}`;
  const root = rootOf(cause);
  const message = messageOf(root).replace(/\.$/, '');
  const type = isObject(root) && typeof root.type === 'string' ? root.type : '';
  for (const [pattern, remedy, Kind] of REFUSALS) {
    if (pattern.test(`${type} ${message}`)) return new Kind(`${where} refused: ${message}.`, remedy, { cause });
  }
  if (/UNKNOWN_TOPIC|Unknown topic/.test(`${type} ${message}`)) {
    return new MissingTopicError(
      `${where} does not have ${topic ? `the topic ${topic}` : 'a topic that Warble needs'} yet.`,
      'Create it, or apply the migrations.',
      {
        cause,
      },
    );
  }
  return new UnavailableError(
    `${where} is not available (${message}).`,
    'Start it, or check --kafka-brokers and the TLS and SASL settings.',
    { cause },
  );
}

function rootOf(error: unknown): unknown {
  if (!isObject(error)) return error;
  const inner = error.cause ?? (Array.isArray(error.errors) ? error.errors[0] : undefined);
  return inner instanceof Error ? rootOf(inner) : error;
}

export interface Patience {
  signal: AbortSignal;
  report: ReportStatus;
  /** How long a topic may be missing before that is reported. */
  missingTopicMs?: number;
}

/** Tries `attempt` until its server is available, or until `signal` aborts, when it throws the last error. */
export async function whenAvailable<T>(
  { signal, report, missingTopicMs = 0 }: Patience,
  attempt: () => Promise<T>,
): Promise<T> {
  const quietUntil = Date.now() + missingTopicMs;
  for (let failures = 0; ; ) {
    try {
      const result = await attempt();
      if (failures > 0) report({ state: 'running' });
      return result;
    } catch (error) {
      if (!(error instanceof UnavailableError) || signal.aborted) throw error;
      if (!(error instanceof MissingTopicError) || Date.now() >= quietUntil)
        report({ state: 'retrying', detail: `${error.message} Trying again.` });
      await sleep(backoff(++failures, 250, 5000), signal);
      if (signal.aborted) throw error;
    }
  }
}
