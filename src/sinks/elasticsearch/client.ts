// Elastic's client refuses OpenSearch, so the server is asked what it is, and gets its own maker's client.
import { messageOf, WarbleError } from '../../common/errors.js';
import { isObject } from '../../common/json.js';
import { findOptional, loadOptional } from '../../common/optional.js';
import { SECOND } from '../../common/time.js';

const ELASTIC = '@elastic/elasticsearch';
const OPENSEARCH = '@opensearch-project/opensearch';
const TIMEOUT_MS = 30 * SECOND;

export interface Server {
  url: string;
  /** The value of the Authorization header. */
  authorization: string | undefined;
}

interface Request {
  method: 'GET' | 'PUT' | 'POST';
  path: string;
  body?: object;
  bulkBody?: string;
}

/** What the two clients have in common. */
interface ClientModule {
  Client: new (
    options: object,
  ) => {
    transport: { request(request: Request, options: object): Promise<{ body: unknown }> };
    close(): Promise<void>;
  };
}

export interface Connection {
  /** `Answer` is the caller's word for the part of the answer that it reads. */
  request<Answer>(request: Request): Promise<Answer>;
  close(): Promise<void>;
}

export function requireSomeClient(): void {
  if (findOptional(ELASTIC) || findOptional(OPENSEARCH)) return;
  throw new WarbleError(
    "The elasticsearch sink needs its server's client, and none is installed.",
    `Run: npm install ${ELASTIC}@8 (or, for OpenSearch: npm install ${OPENSEARCH})`,
  );
}

export async function connect(server: Server): Promise<Connection> {
  const headers = server.authorization === undefined ? undefined : { authorization: server.authorization };
  const { Client } = await loadOptional<ClientModule>(
    await chooseClient(server, headers),
    `The server at ${server.url}`,
  );
  // The runner does the retrying, and tells the user about it.
  const client = new Client({ node: server.url, headers, maxRetries: 0, requestTimeout: TIMEOUT_MS });
  return {
    request: async <Answer>(request: Request) =>
      (await client.transport.request(request, { meta: true })).body as Answer,
    close: () => client.close(),
  };
}

async function chooseClient({ url }: Server, headers: Record<string, string> | undefined): Promise<string> {
  const answer = await fetch(url, { headers, redirect: 'manual', signal: AbortSignal.timeout(TIMEOUT_MS) }).catch(
    (error: unknown) => {
      throw new Error(`${url} is not available (${messageOf((isObject(error) && error.cause) || error)})`);
    },
  );
  const text = await answer.text();
  if (answer.status === 401) {
    throw new WarbleError(
      `${url} did not accept the sink's credentials.`,
      'Set WARBLE_ELASTICSEARCH_API_KEY, or give --elasticsearch-username and set WARBLE_ELASTICSEARCH_PASSWORD.',
    );
  }
  if (answer.headers.has('x-elastic-product')) return ELASTIC;
  // An account that may only write is not told about the server.
  if (answer.status === 403 || /"cluster_name"/.test(text)) return OPENSEARCH;
  if (answer.status >= 500 || answer.status === 429) throw new Error(`${url} is not available (HTTP ${answer.status})`);
  throw new WarbleError(`${url} is neither Elasticsearch nor OpenSearch.`, "Check the sink's address.");
}

export const statusOf = (error: unknown): unknown => (isObject(error) ? error.statusCode : undefined);
