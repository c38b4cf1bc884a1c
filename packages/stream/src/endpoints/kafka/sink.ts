import { keyMember, membersOf, sourcePlan } from '#dataset';
import { schemaOf } from '#encoder';
import { checkOptions } from '#schema';
import { topicFormat } from '../../messages/options.js';
import { messageWriter, type Message, type MessageWriting } from '../../messages/write.js';
import { JOB_RULES, checkpointedJob } from '../../options.js';
import type { CheckpointedJobOptions, Destination, EndpointRequest } from '../../options.js';
import { split } from '../../split.js';
import { spooled, type Receiver, type SpooledSink } from '../../spool.js';
import { clientOptions, kafkaFailure, loadKafka, patiently } from './client.js';
import { TOPIC_RULES, isKafka, topicOf, type Topic, type TopicOptions } from './topic.js';

export interface KafkaSinkOptions<T> extends TopicOptions, CheckpointedJobOptions {
  /** The field that is each message's key. */
  readonly key?: (T extends unknown ? keyof T & string : never) | undefined;
}

export interface KafkaSink extends SpooledSink {
  readonly kind: 'Kafka';
  readonly topic: Topic;
  readonly writing: MessageWriting;
}

/** By default a broker takes a megabyte for one partition in one request. */
const REQUEST_BYTES = 2 ** 19;
const MESSAGE_OVERHEAD = 24;
const ALL_REPLICAS = -1;

export function toKafka({
  engine,
  type,
  target,
  options: given,
}: EndpointRequest): Destination | undefined {
  if (!isKafka(target)) return undefined;
  const options = given as KafkaSinkOptions<Record<string, unknown>>;
  checkOptions(options, { ...JOB_RULES, ...TOPIC_RULES, key: 'string' });
  const topic = topicOf(target, options);
  const frame = { plan: sourcePlan(schemaOf(type.shape)), type };
  const key = options.key === undefined ? undefined : keyMember(frame, options.key).key;
  const keyAt =
    key === undefined ? undefined : membersOf(frame).findIndex((one) => one.key === key);
  const writing = { ...topicFormat(type, topic.name, options), input: type, keyAt };
  messageWriter(writing);
  const sink: KafkaSink = spooled({
    kind: 'Kafka',
    guarantee: 'atLeastOnce',
    type,
    topic,
    writing,
    connect: (_, signal) => openProducer(topic, writing, signal),
  } as const);
  return { sink, ...checkpointedJob(engine, 'Kafka', options) };
}

async function openProducer(
  topic: Topic,
  writing: MessageWriting,
  signal: AbortSignal,
): Promise<Receiver> {
  const { Producer, compatibilityPartitioner } = await loadKafka();
  let turn = 0;
  const producer = new Producer({
    ...clientOptions(topic),
    acks: ALL_REPLICAS,
    // The client's default sends half of the keys elsewhere than Java's, and so Spark's, does.
    partitioner: (message, key) => (key ? compatibilityPartitioner(message, key) : turn++),
  });
  const close = (): Promise<void> => producer.close(true).catch(() => undefined);
  await producer.metadata({ topics: [topic.name] }).catch(async (error: unknown) => {
    await close();
    throw kafkaFailure(topic, error);
  });

  const write = messageWriter(writing);
  const send = async (part: readonly Message[]): Promise<void> => {
    const messages = part.map(({ key, value }) => ({
      topic: topic.name,
      value,
      ...(key && { key }),
    }));
    await patiently(() => producer.send({ messages }), signal).catch((error: unknown) => {
      throw kafkaFailure(topic, error);
    });
  };
  return {
    async receive(_, lists) {
      for await (const rows of lists)
        for (const part of split(await write(rows), REQUEST_BYTES, sizeOf)) await send(part);
    },
    close,
  };
}

function sizeOf({ key, value }: Message): number {
  return MESSAGE_OVERHEAD + value.length + (key?.length ?? 0);
}
