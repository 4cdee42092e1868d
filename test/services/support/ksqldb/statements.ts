import { toJson } from '../../../../src/common/json.js';
import { whenAvailable } from '../../../../src/kafka/errors.js';
import { Catalog } from '../../../../src/sql/catalog.js';
import { queriesOf, relationKindOf, sourcesOf } from '../../../../src/sql/plan/entities.js';
import { splitStatements } from '../../../../src/sql/statements.js';
import { tokenize, unquote } from '../../../../src/sql/syntax/lexer.js';
import { parseStatement } from '../../../../src/sql/syntax/parse-statement.js';
import { computable, headerColumnsIn, realTopic } from './headers.js';
import { startQuery } from './query.js';

export class Refusal extends Error {
  constructor(status, code, message, statementText = undefined) {
    super(message);
    this.status = status;
    const details = statementText === undefined ? {} : { statementText, entities: [] };
    this.body = { '@type': statementText ? 'statement_error' : 'generic_error', error_code: code, message, ...details };
  }
}

const toSchema = ({ kind, fields, item, value, precision, scale }) => ({
  type: kind,
  fields: fields?.map((field) => ({ name: field.name, schema: toSchema(field.type) })) ?? null,
  memberSchema: (item ?? value) ? toSchema(item ?? value) : null,
  ...(kind === 'DECIMAL' && { parameters: { precision, scale } }),
});

const tokensOf = (text) => tokenize(text).filter(({ kind }) => kind !== 'blank');

/** Like the server's own spelling, it does not depend on letter case, layout or comments. */
const canonical = (text) =>
  tokensOf(text)
    .map((token) => (token.kind === 'word' ? token.text.toUpperCase() : token.text))
    .join(' ');

const withoutDeletion = (text) => text.replace(/\s+DELETE TOPIC/i, '');

/** What the stand-in knows, and its answers on /ksql. */
export class Metastore {
  sequenceNumber = 0;
  statuses = new Map();
  /** By name: the statement, its topic's partitions and retention, and the id and runner of the query that writes it. */
  sources = new Map();
  types = new Map();
  catalog = new Catalog();
  applied = [];

  constructor(kafka, deleteTopic) {
    this.kafka = kafka;
    this.deleteTopic = deleteTopic;
  }

  /** The whole request is checked before any of it runs. */
  async execute(sql, variables) {
    const statements = splitStatements(sql, 'request', variables).map(({ text }) => text);
    const changes = statements.some((text) => !/^(SHOW|DESCRIBE)\b/i.test(text) && !isInsertValues(text));
    const sandbox = changes ? new Catalog() : this.catalog;
    for (const text of changes ? this.applied : []) sandbox.apply(computable(text), '');
    for (const text of statements) await this.check(text, sandbox);
    const answers = [];
    for (const text of statements) {
      const answer = await this.run(text);
      if (answer) answers.push({ statementText: text, ...answer, warnings: [] });
    }
    return answers;
  }

  async check(text, catalog) {
    const refuse = (message, statementText = text) => {
      throw new Refusal(400, 40001, message, statementText);
    };
    if (/^SELECT\b/i.test(text)) {
      const message =
        "The following statement types should be issued to the websocket endpoint '/query':\n\t* PRINT\n\t* SELECT";
      throw new Refusal(400, 40002, message, text);
    }
    if (/^DESCRIBE\b/i.test(text) && !catalog.get(nameIn(text))) {
      refuse(`Could not find STREAM/TABLE '${nameIn(text)}' in the Metastore`);
    }
    if (/^(SHOW|DESCRIBE|PAUSE|RESUME)\b/i.test(text) || isInsertValues(text)) return;
    try {
      const statement = parseStatement(computable(text), new Map());
      const { kind, name } = statement;
      const existing = catalog.get(name);
      if (existing && ['declare', 'derive'].includes(kind) && !statement.ifNotExists && !statement.orReplace) {
        refuse(
          `Cannot add ${existing.kind} '${name}': A ${existing.kind} with the same name already exists`,
          canonical(text),
        );
      }
      if (kind === 'createType' && this.types.has(name) && !statement.ifNotExists) {
        refuse(`Cannot register custom type '${name}' since it is already registered`);
      }
      const readers = catalog.inOrder().filter((entity) => sourcesOf(entity).includes(name));
      if (statement.deleteTopic && existing) {
        const sharing = catalog
          .inOrder()
          .filter((one) => one !== existing && !one.dropped && realTopic(one) === realTopic(existing));
        if (sharing.length > 0) {
          const names = sharing.map((one) => one.name).join(', ');
          refuse(`Refusing to delete topic. Found other data sources (${names}) using topic ${realTopic(existing)}`);
        }
      }
      if (kind === 'drop' && readers.length > 0) {
        if (statement.deleteTopic) await this.deleteTopic(realTopic(existing));
        refuse(
          `Cannot drop ${name}.\nThe following streams and/or tables read from this source: [${readers.map((reader) => reader.name).join(', ')}].\nYou need to drop them before dropping ${name}.`,
          withoutDeletion(text),
        );
      }
      if (kind === 'drop' && !existing && !statement.ifExists) refuse(`Stream ${name} does not exist.`);
      catalog.apply(computable(text), '');
      const { window } = catalog.get(name) ?? {};
      const topic = catalog.get(name) && realTopic(catalog.get(name));
      const queries = topic ? queriesOf(catalog.get(name)) : [];
      if (window?.session || window?.final || queries.some(({ operator }) => operator))
        refuse('The stand-in runs no joins, queries on tables, sessions or EMIT FINAL. Use a real ksqlDB.');
      if (kind === 'declare' && !existing && !partitionsIn(text) && !(await this.kafka.topics()).includes(topic)) {
        throw new Refusal(400, 40000, `Topic '${topic}' does not exist.`);
      }
    } catch (error) {
      if (error instanceof Refusal) throw error;
      refuse(error.message);
    }
  }

  async run(text) {
    const show = /^SHOW (\w+)/i.exec(text)?.[1].toLowerCase();
    if (show) return this.show(show);
    if (/^DESCRIBE\b/i.test(text))
      return { '@type': 'sourceDescription', sourceDescription: this.describe(nameIn(text)) };
    if (isInsertValues(text)) return this.insert(text);

    const [, verb, id] = /^(PAUSE|RESUME) (\w+)/i.exec(text) ?? [];
    if (verb) return this.setPaused(id, verb.toUpperCase() === 'PAUSE');

    const statement = parseStatement(computable(text), new Map());
    const { kind, name } = statement;
    const existing = this.catalog.get(name);
    if (existing && statement.ifNotExists) {
      const message = `Cannot add ${existing.kind} \`${name}\`: A ${existing.kind} with the same name already exists.`;
      return { '@type': 'warning_entity', message };
    }
    this.catalog.apply(computable(text), '');
    this.applied.push(text);
    if (kind === 'createType') this.types.set(name, toSchema(statement.type));
    if (kind === 'dropType') this.types.delete(name);
    if (kind === 'drop' || kind === 'derive') await this.sources.get(name)?.query?.stop();
    if (kind === 'drop') this.sources.delete(name);
    if (kind === 'drop' && statement.deleteTopic && existing) await this.deleteTopic(realTopic(existing));
    const queryId = kind === 'declare' || kind === 'derive' ? await this.create(statement, text) : null;
    const subject = (existing ?? this.catalog.get(name))?.kind;
    const commandId = `${subject ? `${subject}/\`${name}\`` : `type/${name}`}/${kind.startsWith('drop') ? 'drop' : 'create'}`;
    const message = queryId ? `Created query with ID ${queryId}` : kind === 'declare' ? 'Stream created' : 'Done';
    const commandStatus = { status: 'SUCCESS', message, queryId };
    this.statuses.set(commandId, commandStatus);
    this.sequenceNumber += 2;
    return { '@type': 'currentStatus', commandId, commandStatus, commandSequenceNumber: this.sequenceNumber };
  }

  async setPaused(id, isPaused) {
    for (const source of this.sources.values()) {
      if (!source.query || ![source.id, 'ALL'].includes(id.toUpperCase())) continue;
      source.isPaused = isPaused;
      await source.query[isPaused ? 'pause' : 'resume']();
    }
    return { '@type': 'currentStatus', commandStatus: { status: 'SUCCESS', message: 'Done' } };
  }

  /** A topic that exists is used as it is. */
  async create({ name, properties }, text) {
    const { kafka } = this;
    const output = this.catalog.get(name);
    const topic = realTopic(output);
    const input = this.catalog.get(sourcesOf(output)[0]);
    const wanted = partitionsIn(text) || this.sources.get(input?.name)?.partitions;
    const patience = { signal: AbortSignal.timeout(120_000), report: () => undefined };
    // As in ksqlDB's TopicCreateInjector: the larger of the two, so that any RETENTION wins over -1.
    const retentionMs = Math.max(
      Number(properties.get('RETENTION_MS') ?? this.sources.get(input?.name)?.retentionMs ?? -1),
      output.window?.retentionMs ?? -1,
    );
    await whenAvailable(patience, () => kafka.createTopic(topic, wanted, { 'retention.ms': String(retentionMs) }));
    const partitions = (await whenAvailable(patience, () => kafka.ranges(topic))).length;
    const newId = `${output.kind === 'table' ? 'CTAS' : 'CSAS'}_${name}_${this.sequenceNumber + 1}`;
    const id = input ? (this.sources.get(name)?.id ?? newId) : null;
    const group = `_confluent-ksql-default_query_${id}`;
    const headers = input && headerColumnsIn(this.sources.get(input.name).text);
    const query = input && (await startQuery({ kafka, group, input, headers, output, partitions }));
    this.sources.set(name, { text, partitions, retentionMs, id, query });
    return id;
  }

  async insert(text) {
    const [, , target, ...rest] = tokensOf(text);
    const items = rest.filter(({ kind }) => kind !== 'symbol');
    const at = items.findIndex((token) => token.text.toUpperCase() === 'VALUES');
    const values = items.slice(at + 1).map((token) => (token.kind === 'string' ? unquote(token) : Number(token.text)));
    const row = Object.fromEntries(items.slice(0, at).map((token, index) => [token.text.toUpperCase(), values[index]]));
    const { topic, columns } = this.catalog.get(target.text.toUpperCase());
    const keyName = columns.find((column) => column.key)?.name;
    const { [keyName]: key = null, ...value } = row;
    await this.kafka.send(topic, [{ key, value: toJson(value) }]);
  }

  get entities() {
    return this.catalog.inOrder().filter(({ dropped }) => !dropped);
  }

  async show(what) {
    if (what === 'types') return { '@type': 'type_list', types: Object.fromEntries(this.types) };
    if (what === 'queries')
      return { '@type': what, queries: this.entities.flatMap((entity) => this.writersOf(entity)) };
    if (what === 'topics') {
      const names = (await this.kafka.topics()).filter((name) => !name.startsWith('_'));
      return { '@type': 'kafka_topics', topics: names.map((name) => ({ name, replicaInfo: [1] })) };
    }
    const listed = this.entities.filter((entity) => `${relationKindOf(entity)}s` === what);
    return {
      '@type': what,
      [what]: listed.map((entity) => ({ ...summary(entity), isWindowed: Boolean(entity.window) })),
    };
  }

  writersOf({ name, topic }) {
    const { id, text, isPaused } = this.sources.get(name);
    const status = { statusCount: { [isPaused ? 'PAUSED' : 'RUNNING']: 1 }, queryType: 'PERSISTENT', state: 'RUNNING' };
    return id ? [{ queryString: canonical(text), sinks: [name], sinkKafkaTopics: [topic], id, ...status }] : [];
  }

  describe(name) {
    const entity = this.catalog.get(name);
    const { window, columns, sql } = entity;
    const readers = this.entities.filter((other) => sourcesOf(other).includes(name));
    return {
      ...summary(entity),
      windowType: window ? (/\bHOPPING\b/i.test(sql) ? 'HOPPING' : 'TUMBLING') : null,
      readQueries: readers.flatMap((reader) => this.writersOf(reader)),
      writeQueries: this.writersOf(entity),
      fields: columns.map((column) => ({
        name: column.name,
        schema: toSchema(column.type),
        ...(column.key && { type: 'KEY' }),
      })),
      timestamp: /\bTIMESTAMP\s*=\s*'(\w+)'/i.exec(sql)?.[1].toUpperCase() ?? '',
      partitions: this.sources.get(name).partitions,
      replication: 1,
      statement: canonical(this.sources.get(name).text),
      sourceConstraints: readers.map((reader) => reader.name),
      ...{ extended: false, statistics: '', errorStats: '' },
      ...{ queryOffsetSummaries: [], clusterStatistics: [], clusterErrorStats: [] },
    };
  }
}

const summary = (entity) => ({
  type: relationKindOf(entity).toUpperCase(),
  name: entity.name,
  topic: realTopic(entity),
  keyFormat: entity.keyFormat.name,
  valueFormat: entity.valueFormat.name,
});

const isInsertValues = (text) => /^INSERT\s+INTO\s+\w+\s*\([^)]*\)\s*VALUES/i.test(text);
const partitionsIn = (text) => Number(/\bPARTITIONS\s*=\s*(\d+)/i.exec(text)?.[1] ?? 0);

function nameIn(text) {
  const token = tokensOf(text)[1];
  return token.kind === 'quoted' ? unquote(token) : token.text.toUpperCase();
}
