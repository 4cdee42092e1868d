import { messageOf, UsageError, WarbleError } from '../../common/errors.js';
import { toJson } from '../../common/json.js';
import { readLogin } from '../../common/login.js';
import { textSetting } from '../../common/setting.js';
import type { Settings } from '../../common/settings.js';
import { sendInRequests } from '../requests.js';
import {
  type ErasedPost,
  type Feed,
  POST_FIELD,
  type Refusal,
  type Sink,
  type SinkKind,
  type SinkRow,
} from '../sink.js';
import { type Connection, connect, requireSomeClient, type Server, statusOf } from './client.js';
import { propertiesOf, toBulkLines } from './documents.js';

const USERNAME = textSetting(
  'elasticsearch-username',
  'NAME',
  'The user of Elasticsearch or OpenSearch; the password is WARBLE_ELASTICSEARCH_PASSWORD',
);
const LIMITS = { count: 2000, bytes: 5_000_000 };
const HITS_AT_ONCE = 5000;

export const elasticsearch: SinkKind = {
  settings: [USERNAME],
  async create({ target, settings }) {
    const url = URL.canParse(target) ? new URL(target) : undefined;
    const [, prefix = '', index] = /^(.*)\/([a-z\d][a-z\d._-]*)\/?$/.exec(url?.pathname ?? '') ?? [];
    if (!url || !/^https?:$/.test(url.protocol) || !index) {
      throw new UsageError(
        'The elasticsearch sink needs an address and an index, whose name is in lower case.',
        'Give one such as elasticsearch:http://127.0.0.1:9200/warble.',
      );
    }
    if (url.username || url.password) {
      throw new UsageError(
        "The elasticsearch sink's address cannot hold a user or password.",
        'Give --elasticsearch-username, and set WARBLE_ELASTICSEARCH_PASSWORD.',
      );
    }
    const server = { url: `${url.origin}${prefix}`, authorization: readAuthorization(settings) };
    requireSomeClient();
    return new ElasticsearchSink(server, index);
  },
};

function readAuthorization(settings: Settings): string | undefined {
  const login = readLogin(settings, USERNAME);
  if (login) return `Basic ${Buffer.from(`${login.username}:${login.password}`).toString('base64')}`;
  const key = settings.secret('elasticsearch-api-key');
  // The error for a header that cannot be sent would quote it.
  if (key && /[^!-~]/.test(key)) {
    throw new UsageError('WARBLE_ELASTICSEARCH_API_KEY is not an API key.', 'Set it to the encoded key, on one line.');
  }
  return key && `ApiKey ${key}`;
}

interface BulkItem {
  status: number;
  error?: { type: string; reason: string; caused_by?: { reason: string } };
}

interface Found {
  timed_out: boolean;
  _shards: { failed: number };
  hits: { hits: { _index: string; _id: string }[] };
}

class ElasticsearchSink implements Sink {
  readonly name: string;
  private opened: Connection | undefined;

  constructor(
    private readonly server: Server,
    private readonly index: string,
  ) {
    this.name = `elasticsearch:${server.url}/${index}`;
  }

  private get connection(): Connection {
    if (!this.opened) throw new Error('The sink is closed.');
    return this.opened;
  }

  async open(feed: Feed): Promise<'new' | undefined> {
    this.opened = await connect(this.server);
    try {
      return await this.prepareIndex(propertiesOf(feed));
    } catch (cause) {
      if (statusOf(cause) !== 400 && statusOf(cause) !== 403) throw cause;
      throw new WarbleError(
        `The index ${this.index} cannot be set up for ${feed.name} (${messageOf(cause).replace(/\s+/g, ' ')}).`,
        "Name a new index, or check the account's rights.",
        { cause },
      );
    }
  }

  async write(rows: readonly SinkRow[]): Promise<Refusal[]> {
    const documents = rows.map((row) => ({ row, lines: toBulkLines(row) }));
    return sendInRequests(documents, {
      limits: LIMITS,
      sizeOf: ({ lines }) => Buffer.byteLength(lines),
      send: async (some) => {
        const causes = await this.bulk(some.map(({ lines }) => lines));
        return some.flatMap(({ row }, index) => (causes[index] ? [{ row, cause: causes[index] }] : []));
      },
      isRefusal: (error) => statusOf(error) === 413,
    });
  }

  /** A post may have several documents, so they are searched for. */
  async erase(posts: readonly ErasedPost[]): Promise<undefined> {
    const query = { terms: { [POST_FIELD]: posts.map(({ id }) => id) } };
    for (;;) {
      await this.connection.request({ method: 'POST', path: `/${this.index}/_refresh` });
      const body = { query, size: HITS_AT_ONCE, _source: false };
      const found = await this.connection.request<Found>({ method: 'POST', path: `/${this.index}/_search`, body });
      if (found.timed_out || found._shards.failed > 0) throw new Error(`Some shards of ${this.index} did not answer`);
      const { hits } = found.hits;
      if (hits.length === 0) return;
      const causes = await this.bulk(hits.map(({ _index, _id }) => `${toJson({ delete: { _index, _id } })}\n`));
      const cause = causes.find(Boolean);
      if (cause) throw new Error(`A document could not be deleted: ${cause}`);
      if (hits.length < HITS_AT_ONCE) return;
    }
  }

  async close(): Promise<void> {
    const { opened } = this;
    this.opened = undefined;
    await opened?.close();
  }

  /** An index that is there keeps the fields that it has, and gains the others. */
  private async prepareIndex(properties: Record<string, object>): Promise<'new' | undefined> {
    const path = `/${this.index}`;
    type Mappings = Record<string, { mappings: { properties?: object } }>;
    const indexes = await this.connection
      .request<Mappings>({ method: 'GET', path: `${path}/_mapping` })
      .catch((error: unknown) => {
        if (statusOf(error) !== 404) throw error;
      });
    if (!indexes) {
      // Another sink may be making the same index.
      return this.connection.request({ method: 'PUT', path, body: { mappings: { properties } } }).then(
        () => 'new',
        (error: unknown) => {
          if (!/resource_already_exists/.test(messageOf(error))) throw error;
          return this.prepareIndex(properties);
        },
      );
    }
    const known = Object.values(indexes).flatMap(({ mappings }) => Object.keys(mappings.properties ?? {}));
    const added = Object.entries(properties).filter(([name]) => !known.includes(name));
    if (added.length === 0) return undefined;
    await this.connection.request({
      method: 'PUT',
      path: `${path}/_mapping`,
      body: { properties: Object.fromEntries(added) },
    });
    return undefined;
  }

  /** Resolves to the cause for each action that is refused for good, and rejects if one may work another time. */
  private async bulk(actions: readonly string[]): Promise<(string | undefined)[]> {
    const { items } = await this.connection.request<{ items: Record<string, BulkItem>[] }>({
      method: 'POST',
      path: `/${this.index}/_bulk`,
      bulkBody: actions.join(''),
    });
    return items.flatMap(Object.values<BulkItem>).map(({ status, error }) => {
      if (!error) return undefined;
      const cause = [error.type, error.reason, error.caused_by?.reason].filter(Boolean).join(': ');
      // A closed index answers 400 too, and says nothing about the document.
      if (status === 400 && /pars|mapp|illegal_argument/.test(error.type)) return cause;
      throw new Error(cause);
    });
  }
}
