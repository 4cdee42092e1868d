import kafkajs from 'kafkajs';

/**
 * Makes a client write as ksqlDB does with exactly_once_v2, and with the worst luck: each batch is first sent in a
 * transaction that is aborted, as after a kill, and then in one that commits.
 */
export function writeInTransactions(kafka) {
  const client = new kafkajs.Kafka({ brokers: kafka.config.brokers, logLevel: kafkajs.logLevel.NOTHING });
  const producers = new Map();
  const close = kafka.close.bind(kafka);
  kafka.close = () => Promise.all([close(), ...[...producers.values()].map((producer) => producer.disconnect())]);
  kafka.send = async (topic, records) => {
    if (records.length === 0) return;
    if (!producers.has(topic)) {
      const options = {
        createPartitioner: kafkajs.Partitioners.DefaultPartitioner,
        retry: { retries: 20, maxRetryTime: 1000 },
      };
      producers.set(topic, client.producer({ transactionalId: topic, ...options }));
      await producers.get(topic).connect();
    }
    const messages = records.map(({ time = Date.now(), ...record }) => ({ ...record, timestamp: String(time) }));
    for (const outcome of ['abort', 'commit']) {
      const transaction = await producers.get(topic).transaction();
      await transaction.send({ topic, messages });
      await transaction[outcome]();
    }
  };
}
