import type { AxiosInstance } from 'axios';
import { messageOf, WarbleError } from '../common/errors.js';
import { isObject, parseOrNothing } from '../common/json.js';
import { createRestClient, type RestServer, readRestServer } from '../common/rest-server.js';
import type { Settings } from '../common/settings.js';
import { SECOND } from '../common/time.js';
import { UnavailableError } from '../kafka/errors.js';
import type { ConnectorConfig } from './files.js';
import { CONNECT_URL, CONNECT_USERNAME } from './settings.js';

export interface WorkStatus {
  state: string;
  trace?: string;
}

export interface ConnectorStatus {
  type: string;
  connector: WorkStatus;
  tasks: (WorkStatus & { id: number })[];
}

interface Answer {
  status: number;
  body: Record<string, unknown>;
}

/** A worker gives up on a request after 90 seconds, and says why. */
const TIMEOUT_MS = 100 * SECOND;
const TRACKING_OFF = /topic tracking/i;

/** Kafka Connect's REST API. Each call is one attempt, and throws `UnavailableError` where another may succeed. */
export class ConnectRest {
  readonly url: string;
  private readonly http: AxiosInstance;

  constructor(
    server: RestServer,
    private readonly signal?: AbortSignal,
  ) {
    this.url = server.url;
    this.http = createRestClient(server, TIMEOUT_MS);
  }

  static from(settings: Settings, signal?: AbortSignal): ConnectRest {
    return new ConnectRest(readRestServer(settings, CONNECT_URL, CONNECT_USERNAME), signal);
  }

  async info(): Promise<{ version: string; kafkaClusterId: string }> {
    const { body } = await this.request('GET', '/');
    if (typeof body.version !== 'string' || typeof body.kafka_cluster_id !== 'string') throw this.notConnect();
    return { version: body.version, kafkaClusterId: body.kafka_cluster_id };
  }

  async names(): Promise<string[]> {
    return Object.keys((await this.request('GET', '/connectors?expand=info')).body).sort();
  }

  async config(name: string): Promise<ConnectorConfig | undefined> {
    const { status, body } = await this.request('GET', pathOf(name, '/config'), [404]);
    return status === 404 ? undefined : (body as ConnectorConfig);
  }

  /** Nothing until a worker has taken the connector. */
  async status(name: string): Promise<ConnectorStatus | undefined> {
    const { status, body } = await this.request('GET', pathOf(name, '/status'), [404]);
    if (status === 404) return undefined;
    if (!isObject(body.connector) || !Array.isArray(body.tasks)) throw this.notConnect();
    return body as unknown as ConnectorStatus;
  }

  /** The topics that it has written or read a record of, or nothing if the workers do not track that. */
  async usedTopics(name: string): Promise<string[] | undefined> {
    const { body } = await this.request('GET', pathOf(name, '/topics'), [403]);
    const entry = body[name];
    return isObject(entry) && Array.isArray(entry.topics) ? entry.topics.map(String).sort() : undefined;
  }

  async forgetTopics(name: string): Promise<void> {
    await this.request('PUT', pathOf(name, '/topics/reset'), [403]);
  }

  /** Creates or updates a connector. Resolves to the reason if its config is refused. */
  async put(name: string, config: ConnectorConfig): Promise<string | undefined> {
    const { status, body } = await this.request('PUT', pathOf(name, '/config'), [400, 500], config);
    return status < 300 ? undefined : String(body.message);
  }

  async restartFailed(name: string): Promise<void> {
    await this.request('POST', pathOf(name, '/restart?includeTasks=true&onlyFailed=true'));
  }

  /** Resolves to whether there was such a connector. */
  async delete(name: string): Promise<boolean> {
    return (await this.request('DELETE', pathOf(name), [404])).status !== 404;
  }

  /** `expected` lists the error statuses that are answers to this request. */
  private async request(method: string, url: string, expected: number[] = [], data?: object): Promise<Answer> {
    const headers = { 'Content-Type': 'application/json' };
    // Axios's errors hold the password, so they are not kept as causes.
    const { status, data: text } = await this.http
      .request<string>({ method, url, data, headers, signal: this.signal })
      .catch((error: unknown) => {
        throw this.unavailable(this.signal?.aborted ? 'no answer yet' : messageOf(error));
      });
    const body = text === '' && status < 300 ? {} : parseOrNothing(text);
    if (status < 300 && isObject(body)) return { status, body };
    const reason = isObject(body) && 'error_code' in body ? String(body.message).replace(/\.$/, '') : undefined;
    if (status === 401 || (status === 403 && !TRACKING_OFF.test(reason ?? ''))) {
      throw new WarbleError(
        `Kafka Connect at ${this.url} refused access (${reason ?? `status ${status}`}).`,
        'Check --connect-username and WARBLE_CONNECT_PASSWORD.',
      );
    }
    // A worker answers 409 while the group rebalances, and a bare 404 until its routes are up.
    const isPassing = reason ? /timed out|still starting|rebalanc|forward|HTTP 404/i.test(reason) : status === 404;
    if (isPassing || status === 409 || status === 429 || status > 500)
      throw this.unavailable(reason ?? `status ${status}`);
    if (!isObject(body) || reason === undefined) throw this.notConnect();
    if (expected.includes(status)) return { status, body };
    throw new WarbleError(`Kafka Connect at ${this.url} refused a request: ${reason}.`, "Read the worker's log.");
  }

  private unavailable(cause: string): UnavailableError {
    const remedy = /certificate/i.test(cause)
      ? 'Set NODE_EXTRA_CA_CERTS to the file of the certificate that signed its own.'
      : 'Start it, or check --connect-url.';
    return new UnavailableError(`Kafka Connect at ${this.url} is not available (${cause}).`, remedy);
  }

  private notConnect(): WarbleError {
    return new WarbleError(`${this.url} does not answer as Kafka Connect does.`, 'Check --connect-url.');
  }
}

const pathOf = (name: string, rest = ''): string => `/connectors/${encodeURIComponent(name)}${rest}`;
