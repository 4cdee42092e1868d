import type { AxiosInstance } from 'axios';
import { codeOf, messageOf, WarbleError } from '../../common/errors.js';
import { isObject, type JsonObject, parseOrNothing } from '../../common/json.js';
import { createRestClient, type RestServer, readRestServer } from '../../common/rest-server.js';
import type { Settings } from '../../common/settings.js';
import { MINUTE, sleep } from '../../common/time.js';
import { UnavailableError } from '../../kafka/errors.js';
import { KSQLDB_URL, KSQLDB_USERNAME } from './settings.js';

export interface ServerInfo {
  version: string;
  kafkaClusterId: string;
  ksqlServiceId: string;
  serverStatus: string;
}

/** ksqlDB understood the request and refused it. */
export class RefusedError extends WarbleError {
  constructor(
    readonly reason: string,
    /** The statement as the server spells it, with its defaults filled in. */
    readonly statementText?: string,
  ) {
    super(`ksqlDB refused a request: ${reason}`, "See ksqlDB's log.");
  }
}

/** The request may have been carried out, but no answer came. */
export class NoAnswerError extends UnavailableError {}

interface Command {
  commandId?: string;
  commandSequenceNumber?: number;
  commandStatus?: { status: string; message: string };
}

const NEVER_SENT = ['ECONNREFUSED', 'ENOTFOUND', 'EAI_AGAIN', 'EHOSTUNREACH', 'ENETUNREACH'];
/** Two statements at once fence each other off the server's command topic, and the loser is not run. */
const CONTENDED = /fences the current one|ProducerFenced|old epoch|Another command with the same id/;
const CONTENDED_TRIES = 6;
const PASSING_FAULT = /Could not write the statement|TimeoutException|Timeout while|Failed to (check|describe|get)/i;
/** An INSERT that met a broker which had just gone down. */
const UNCONFIRMED = /Producer is closed forcefully/;

/** ksqlDB's REST API. Each call is one attempt, and throws `UnavailableError` where another may succeed. */
export class KsqlRest {
  readonly url: string;
  private readonly http: AxiosInstance;
  private lastCommand: number | undefined;

  constructor(
    server: RestServer,
    private readonly signal?: AbortSignal,
  ) {
    this.url = server.url;
    this.http = createRestClient(server, 2 * MINUTE);
  }

  static from(settings: Settings, signal?: AbortSignal): KsqlRest {
    return new KsqlRest(readRestServer(settings, KSQLDB_URL, KSQLDB_USERNAME), signal);
  }

  async info(): Promise<ServerInfo> {
    const answer = await this.request<{ KsqlServerInfo?: ServerInfo }>('/info');
    if (!answer.KsqlServerInfo) throw this.notKsqldb('/info');
    return answer.KsqlServerInfo;
  }

  /** The server answers 200 either way. */
  async healthy(): Promise<boolean> {
    return (await this.request<{ isHealthy?: boolean }>('/healthcheck')).isHealthy === true;
  }

  /** Runs statements, after those that this client ran before. `Answers` is the caller's word for what they give. */
  async execute<Answers extends object[] = object[]>(
    ksql: string,
    streamsProperties: Record<string, string> = {},
  ): Promise<Answers> {
    const body = { ksql, streamsProperties, commandSequenceNumber: this.lastCommand };
    const answers = await this.request<Answers>('/ksql', body);
    if (!Array.isArray(answers)) throw this.notKsqldb('/ksql');
    for (const answer of answers) await this.complete(answer);
    return answers;
  }

  /** Runs a pull query. */
  async query(sql: string): Promise<JsonObject[]> {
    const [header, ...rows] = await this.request<[{ columnNames: string[] }, ...unknown[]]>('/query-stream', { sql });
    return rows.map((row) => {
      // A query that fails after its header still has the status 200.
      if (!Array.isArray(row)) throw new RefusedError(isObject(row) ? String(row.message) : String(row));
      return Object.fromEntries(header.columnNames.map((name, index) => [name, row[index]]));
    });
  }

  unavailable(cause: string, Kind = UnavailableError): UnavailableError {
    return new Kind(`ksqlDB at ${this.url} is not available (${cause}).`, 'Start it, or check --ksqldb-url.');
  }

  /** The server stops waiting for a command after five seconds. */
  private async complete({ commandId = '', commandSequenceNumber, commandStatus }: Command): Promise<void> {
    let status = commandStatus;
    while (status && ['QUEUED', 'PARSING', 'EXECUTING'].includes(status.status)) {
      await sleep(250);
      const path = `/status/${commandId.split('/').map(encodeURIComponent).join('/')}`;
      status = await this.request<Command['commandStatus']>(path).catch((error: unknown) => {
        throw error instanceof UnavailableError ? this.unavailable('it went down in a command', NoAnswerError) : error;
      });
    }
    if (status?.status === 'ERROR') throw new RefusedError(status.message.split('\n\tat ')[0] ?? '');
    if (commandSequenceNumber !== undefined && commandSequenceNumber >= 0) this.lastCommand = commandSequenceNumber;
  }

  private async request<Answer>(url: string, data?: object, tries = 1): Promise<Answer> {
    // Axios's errors hold the password, so they are not kept as causes.
    const { status, data: text } = await this.http
      .request<string>({ url, data, method: data ? 'POST' : 'GET', signal: this.signal })
      .catch((error: unknown) => {
        const cause = messageOf(error);
        if (/certificate/i.test(cause)) {
          const remedy = 'Set NODE_EXTRA_CA_CERTS to the file of the certificate that signed it.';
          throw new WarbleError(`The certificate of ksqlDB at ${this.url} was refused (${cause}).`, remedy);
        }
        throw this.unavailable(cause, NEVER_SENT.includes(codeOf(error) ?? '') ? UnavailableError : NoAnswerError);
      });
    const answer = parseOrNothing(text);
    if (status === 200 && answer) return answer as Answer;
    const reason = isObject(answer) && typeof answer.message === 'string' ? answer.message : undefined;
    if (status === 401 || status === 403) {
      throw new WarbleError(
        `ksqlDB at ${this.url} refused access (${reason ?? `status ${status}`}).`,
        'Check --ksqldb-username and WARBLE_KSQLDB_PASSWORD.',
      );
    }
    if (status >= 500 && reason && CONTENDED.test(reason)) {
      if (tries === CONTENDED_TRIES) throw this.unavailable('it is busy with other statements');
      await sleep(Math.random() * 200 * tries);
      return this.request(url, data, tries + 1);
    }
    if (status === 503 || status === 429) throw this.unavailable(reason ?? `status ${status}`);
    if ((status >= 500 && (reason === undefined || PASSING_FAULT.test(reason))) || UNCONFIRMED.test(reason ?? '')) {
      throw this.unavailable(reason ?? `status ${status}`, NoAnswerError);
    }
    if (reason === undefined || !isObject(answer) || !('error_code' in answer)) throw this.notKsqldb(url);
    throw new RefusedError(reason, typeof answer.statementText === 'string' ? answer.statementText : undefined);
  }

  private notKsqldb(path: string): WarbleError {
    return new WarbleError(`${this.url} does not answer ${path} as ksqlDB does.`, 'Check --ksqldb-url.');
  }
}
