import { messageReader, type MessageReading } from '../../messages/read.js';
import { readOptionsIn, topicFormat, type MessageReadOptions } from '../../messages/options.js';
import { checkCount, type EndpointRequest } from '../../options.js';
import type { StreamSource } from '../../source.js';
import { TopicReader, type KafkaOffset } from './reader.js';
import { TOPIC_RULES, isKafka, topicOf, type Topic, type TopicOptions } from './topic.js';

export interface KafkaSourceOptions extends TopicOptions, MessageReadOptions {
  /** Where a new checkpoint starts. By default it is `'earliest'`. */
  readonly startingOffsets?: 'earliest' | 'latest' | undefined;
  /** The most messages in one batch, over all partitions; 100,000 by default. */
  readonly maxOffsetsPerTrigger?: number | undefined;
  /** A message without a value. By default it is malformed, and so follows `mode`. */
  readonly tombstones?: 'malformed' | 'skip' | undefined;
}

export interface KafkaSource extends StreamSource<KafkaOffset> {
  readonly kind: 'Kafka';
  readonly topic: Topic;
  readonly reading: MessageReading;
  readonly startingOffsets: 'earliest' | 'latest';
  readonly maxOffsets: number;
  readonly skipsTombstones: boolean;
}

const JSON_OPTIONS = ['unused', 'dateFormat', 'timestampFormat', 'timeZone'] as const;

export function fromKafka({
  type,
  target,
  options: unchecked,
}: EndpointRequest): KafkaSource | undefined {
  if (!isKafka(target)) return undefined;
  const options = readOptionsIn(unchecked, {
    ...TOPIC_RULES,
    startingOffsets: ['earliest', 'latest'],
    maxOffsetsPerTrigger: 'number',
    tombstones: ['malformed', 'skip'],
  });
  const given: KafkaSourceOptions = unchecked;
  const { startingOffsets = 'earliest', maxOffsetsPerTrigger: maxOffsets = 100_000 } = given;
  checkCount('maxOffsetsPerTrigger', maxOffsets);
  const forJson = JSON_OPTIONS.find((name) => options[name] !== undefined);
  if (forJson && given.format === 'avro')
    throw new TypeError(`${forJson} is an option for format: 'json'; leave it out`);
  const topic = topicOf(target, given);
  const reading = { ...topicFormat(type, topic.name, given), output: type, options };
  messageReader(reading);
  const source: KafkaSource = {
    kind: 'Kafka',
    name: `the topic ${topic.name}`,
    guarantee: 'exactlyOnce',
    type,
    topic,
    reading,
    startingOffsets,
    maxOffsets,
    skipsTombstones: given.tombstones === 'skip',
    offsetColumns: {
      topicId: { kind: 'string' },
      partition: { kind: 'int' },
      offset: { kind: 'bigint' },
      tail: { kind: 'string' },
      latestTime: { kind: 'bigint' },
    },
    check: () => TopicReader.check(source),
    open: (log, signal) => TopicReader.open(source, log, signal),
  };
  return source;
}
