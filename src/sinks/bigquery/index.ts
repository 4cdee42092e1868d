import { createHash } from 'node:crypto';
import { messageOf, UsageError } from '../../common/errors.js';
import { isObject, toJson } from '../../common/json.js';
import { GOOGLE_PROJECT } from '../../common/pubsub.js';
import { hasDate } from '../dates.js';
import { sendInRequests } from '../requests.js';
import {
  type ErasedPost,
  type Feed,
  type Field,
  ID_FIELD,
  POST_FIELD,
  type Refusal,
  type Sink,
  type SinkKind,
  type SinkRow,
} from '../sink.js';
import { type Dataset, EMULATOR, explainFailure, loadDataset, statusOf, type Table } from './client.js';
import { fieldsOf, SENT_FIELD, toRecord } from './schema.js';
import { prepareTable } from './table.js';

const LIMITS = { count: 500, bytes: 9_000_000 };

export const bigquery: SinkKind = {
  settings: [GOOGLE_PROJECT, EMULATOR],
  async create({ target, settings }) {
    const [, project, dataset, table] = /^(?:([\w-]+)[.:](?=\w+\.))?(\w+)(?:\.([\w-]+))?$/.exec(target) ?? [];
    if (!dataset) {
      throw new UsageError(
        'The bigquery sink needs a dataset.',
        'Give bigquery:DATASET, bigquery:DATASET.TABLE or bigquery:PROJECT.DATASET.TABLE.',
      );
    }
    const inProject = project ?? settings.get(GOOGLE_PROJECT);
    const name = `bigquery:${inProject ? `${inProject}:` : ''}${dataset}${table ? `.${table}` : ''}`;
    return new BigQuerySink(name, await loadDataset(dataset, project, settings), dataset, table);
  },
};

interface Insert {
  row: SinkRow;
  insertId: string;
  json: { toJSON(): object };
  bytes: number;
}

/** One entry of the client's `PartialFailureError`. */
interface RowFailure {
  row: { insertId: string };
  errors: { reason?: string; message?: string }[];
}

class BigQuerySink implements Sink {
  private fields: Field[] = [];
  private table!: Table;
  private path = '';
  private lastSent = 0;

  constructor(
    readonly name: string,
    private readonly dataset: Dataset,
    private readonly datasetName: string,
    private readonly tableName: string | undefined,
  ) {}

  async open(feed: Feed): Promise<'new' | undefined> {
    const { dataset, datasetName, tableName = feed.name.replace(/\W/g, '_') } = this;
    const { path, isNew } = await prepareTable({ dataset, datasetName, tableName }, feed).catch(rethrow);
    this.fields = fieldsOf(feed);
    this.table = dataset.table(tableName);
    this.path = path;
    return isNew ? 'new' : undefined;
  }

  async write(rows: readonly SinkRow[]): Promise<Refusal[]> {
    this.lastSent = Math.max(Date.now(), this.lastSent + 1);
    const inserts = rows.map((row): Insert => {
      const record = toRecord({ ...row.values, [ID_FIELD]: row.id, [POST_FIELD]: row.post }, this.fields);
      const content = toJson(record);
      const stamped = { ...record, [SENT_FIELD]: new Date(this.lastSent).toISOString() };
      return {
        row,
        // BigQuery drops a repeat of this id, so a row that has changed needs another.
        insertId: createHash('sha256').update(content).digest('base64url'),
        // The client puts the project's id wherever a string that it can see says {{projectId}}.
        json: { toJSON: () => stamped },
        bytes: Buffer.byteLength(content) + 120,
      };
    });
    return sendInRequests(inserts, {
      limits: LIMITS,
      sizeOf: ({ bytes }) => bytes,
      send: (some) => this.insert(some),
      isRefusal: (error) =>
        statusOf(error) === 413 || (statusOf(error) === 400 && /size|too large/i.test(messageOf(error))),
    }).catch(rethrow);
  }

  async erase(posts: readonly ErasedPost[]): Promise<'later' | undefined> {
    const times = posts.map(({ time }) => time ?? Number.NaN);
    const stamp = (time: number): string => `TIMESTAMP '${new Date(time).toISOString()}'`;
    // BigQuery charges for the part of the table that a statement reads.
    const during = times.every(hasDate)
      ? `AND rowtime BETWEEN ${stamp(Math.min(...times))} AND ${stamp(Math.max(...times))}`
      : '';
    try {
      await this.dataset.query({
        query: `DELETE FROM ${this.path} WHERE ${POST_FIELD} IN UNNEST(@ids) ${during}`,
        params: { ids: posts.map(({ id }) => id) },
      });
      return undefined;
    } catch (error) {
      // A streamed row cannot be deleted until BigQuery has moved it to storage.
      return /streaming buffer/i.test(messageOf(error)) ? 'later' : rethrow(error);
    }
  }

  async close(): Promise<void> {
    // Each request stands alone.
  }

  private async insert(inserts: readonly Insert[]): Promise<Refusal[]> {
    try {
      const rows = inserts.map(({ insertId, json }) => ({ insertId, json }));
      await this.table.insert(rows, { raw: true, skipInvalidRows: true, partialRetries: 0 });
      return [];
    } catch (error) {
      if (!isObject(error) || error.name !== 'PartialFailureError') throw error;
      return (error.errors as RowFailure[]).flatMap(({ row: { insertId }, errors }) => {
        const cause = errors.map(({ message, reason }) => message || reason).join('; ');
        // A column that was just added is unknown to streaming for some minutes.
        if (!errors.some(({ reason }) => reason === 'invalid') || /no such field/i.test(cause)) {
          throw new Error(`BigQuery did not take some rows: ${cause}`);
        }
        return inserts.filter((insert) => insert.insertId === insertId).map(({ row }) => ({ row, cause }));
      });
    }
  }
}

function rethrow(error: unknown): never {
  throw explainFailure(error);
}
