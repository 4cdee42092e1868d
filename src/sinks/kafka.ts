import { UsageError } from '../common/errors.js';
import { KafkaClient, MAX_REQUEST_BYTES, sizeOf } from '../kafka/client.js';
import { RecordRefusedError } from '../kafka/errors.js';
import { KAFKA_SETTINGS } from '../kafka/settings.js';
import { RAW_TOPIC } from '../post/topics.js';
import { toDeletion, toMessage } from './messages.js';
import { sendInRequests } from './requests.js';
import type { ErasedPost, Feed, Refusal, Sink, SinkKind, SinkRow } from './sink.js';

const NEW_TOPIC_PARTITIONS = 4;
const LIMITS = { count: Number.POSITIVE_INFINITY, bytes: MAX_REQUEST_BYTES };

export const kafka: SinkKind = {
  settings: KAFKA_SETTINGS,
  async create({ target, settings }) {
    if (!/^[\w.-]{1,249}$/.test(target)) {
      throw new UsageError('The kafka sink needs a topic.', 'Give kafka:TOPIC, and the brokers with --kafka-brokers.');
    }
    return new KafkaSink(KafkaClient.from(settings), target);
  },
};

class KafkaSink implements Sink {
  readonly name: string;
  private feed!: Feed;

  constructor(
    private readonly client: KafkaClient,
    private readonly topic: string,
  ) {
    this.name = `kafka:${topic}`;
  }

  async open(feed: Feed): Promise<'new' | undefined> {
    this.feed = feed;
    if ((await this.client.topics()).includes(this.topic)) return undefined;
    await this.client.createTopic(this.topic, NEW_TOPIC_PARTITIONS);
    return 'new';
  }

  async write(rows: readonly SinkRow[]): Promise<Refusal[]> {
    // All of a post's rows have its id as their key, so one tombstone covers them. Records are dated now, as a topic
    // would at once remove those of an old archive.
    const records = rows.map((row) => ({ row, key: row.post ?? row.id, value: toMessage(this.feed, row) }));
    return sendInRequests(records, {
      limits: LIMITS,
      sizeOf,
      send: async (some) => {
        await this.client.send(
          this.topic,
          some.map(({ key, value }) => ({ key, value })),
        );
      },
      isRefusal: (error) => error instanceof RecordRefusedError,
    });
  }

  async erase(posts: readonly ErasedPost[]): Promise<undefined> {
    // The first key is for compaction, and the second for a Warble that reads the topic.
    const keys = posts.flatMap((post) => (this.feed.topic === RAW_TOPIC ? [post.id, toDeletion(post)] : [post.id]));
    await this.client.send(
      this.topic,
      keys.map((key) => ({ key, value: null })),
    );
  }

  close(): Promise<void> {
    return this.client.close();
  }
}
