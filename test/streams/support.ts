// kafkajs fills and reads the topics, so that no test rests on the client that rowsmith uses.
import { randomUUID } from 'node:crypto';
import { Admin } from '@platformatic/kafka';
import kafkajs from 'kafkajs';
import { inject, onTestFinished, vi } from 'vitest';

export const BROKER = inject('kafka');

const textOf = (value) =>
  typeof value === 'string' || value instanceof Uint8Array ? value : JSON.stringify(value);

/** A new topic. A value that is not text or bytes is sent as JSON. */
export async function newTopic(partitions = 1, broker = BROKER.plain) {
  const client = new kafkajs.Kafka({
    brokers: [broker],
    logLevel: kafkajs.logLevel.NOTHING,
    retry: { initialRetryTime: 50, retries: 12 },
  });
  const opened = async (one) => {
    await one.connect();
    onTestFinished(() => one.disconnect());
    return one;
  };
  const producerWith = (options) =>
    opened(
      client.producer({ createPartitioner: kafkajs.Partitioners.DefaultPartitioner, ...options }),
    );
  const [admin, producer, topic] = [
    await opened(client.admin()),
    await producerWith(),
    randomUUID(),
  ];
  const create = (numPartitions) =>
    admin.createTopics({ topics: [{ topic, numPartitions }] }).catch(() => undefined);
  await create(partitions);
  const record = (values, partition = 0, timestamp = undefined) => ({
    topic,
    messages: values.map((one) => ({
      value: one === null ? null : Buffer.from(textOf(one)),
      partition,
      timestamp,
    })),
  });
  return {
    topic,
    admin,
    makeAgain: () => admin.deleteTopics({ topics: [topic] }).then(() => create(1)),
    url: `kafka://${broker}/${topic}`,
    send: (...args) => producer.send(record(...args)),
    /** kafkajs's default partitioner is Java's. */
    sendKeys: (keys) =>
      producer.send({ topic, messages: keys.map((key) => ({ key, value: key })) }),
    /** As retention does. kafkajs asks in a version that the broker has dropped. */
    async deleteBefore(offset) {
      const other = new Admin({ clientId: 'tests', bootstrapBrokers: [broker] });
      const topics = [{ name: topic, partitions: [{ partition: 0, offset }] }];
      await other.deleteRecords({ topics }).finally(() => other.close());
    },
    /** With a producer that knows the newest partitions. */
    sendAnew: async (values, partition) => (await producerWith()).send(record(values, partition)),
    /** Gives the function that starts a transaction with some values. */
    async transactions() {
      const own = await producerWith({
        transactionalId: topic,
        idempotent: true,
        maxInFlightRequests: 1,
      });
      return async (values) => {
        const transaction = await own.transaction();
        await transaction.send(record(values));
        return transaction;
      };
    },
    async messages() {
      const total = (await admin.fetchTopicOffsets(topic)).reduce(
        (sum, { high }) => sum + Number(high),
        0,
      );
      const found = [];
      if (total === 0) return found;
      const consumer = await opened(
        client.consumer({ groupId: randomUUID(), maxWaitTimeInMs: 50 }),
      );
      await consumer.subscribe({ topic, fromBeginning: true });
      await consumer.run({
        eachMessage: async ({ partition, message }) => void found.push({ partition, ...message }),
      });
      await vi.waitUntil(() => found.length === total, { timeout: 60_000 });
      return found;
    },
  };
}
