// Reads partitions from the checkpoint's offsets. It joins no group, and commits nothing to Kafka.
import type { Consumer } from '@platformatic/kafka';
import { coreOfType } from '#dataset';
import { encodeLists } from '#formats';
import { messageReader, type MessageReader } from '../../messages/read.js';
import { ROUND_BYTES, type OffsetLog, type SourceBatch, type SourceReader } from '../../source.js';
import type { OffsetUpdate } from '../../source.js';
import { clientOptions, hasCode, kafkaFailure, loadKafka, patiently } from './client.js';
import { lostMessages, noSuchTopic } from './errors.js';
import type { KafkaSource } from './source.js';
import { messageName } from './topic.js';

/** The next message to read in a partition. */
export interface KafkaOffset {
  /** A topic that is deleted and made again has another. */
  readonly topicId: string;
  readonly partition: number;
  readonly offset: bigint;
}

interface Partition {
  readonly leader: number;
  readonly first: bigint;
  /** The start of the oldest open transaction, or else the end. */
  readonly end: bigint;
}

interface Fetched {
  readonly partition: number;
  readonly values: (Buffer | null)[];
  readonly offsets: bigint[];
}

// The protocol's numbers.
const READ_COMMITTED = 1;
const [LATEST, EARLIEST] = [-1n, -2n];
const IS_CONTROL = 0x20;

const [PARTITION_BYTES, FETCH_BYTES] = [2 ** 20, 2 ** 23];

export class TopicReader implements SourceReader<KafkaOffset> {
  readonly #source: KafkaSource;
  readonly #consumer: Consumer;
  readonly #signal: AbortSignal;
  readonly #read: MessageReader;
  #topicId = '';
  #partitions: readonly Partition[] = [];
  /** By partition. They move as messages are read, which is safe since a batch that fails ends its job. */
  #positions: bigint[] = [];

  static async check(source: KafkaSource): Promise<void> {
    await (await TopicReader.#connect(source, new AbortController().signal)).close();
  }

  static async open(
    source: KafkaSource,
    log: OffsetLog<KafkaOffset>,
    signal: AbortSignal,
  ): Promise<TopicReader> {
    const stored = await log.read();
    const reader = await TopicReader.#connect(source, signal);
    try {
      await reader.#start(stored, log);
      return reader;
    } catch (error) {
      await reader.close();
      throw error;
    }
  }

  static async #connect(source: KafkaSource, signal: AbortSignal): Promise<TopicReader> {
    const { Consumer } = await loadKafka();
    const options = { ...clientOptions(source.topic), groupId: 'rowsmith' };
    const reader = new TopicReader(source, new Consumer(options), signal);
    await reader.#refresh().catch(async (error: unknown) => {
      await reader.close();
      throw kafkaFailure(source.topic, error);
    });
    return reader;
  }

  private constructor(source: KafkaSource, consumer: Consumer, signal: AbortSignal) {
    this.#source = source;
    this.#consumer = consumer;
    this.#signal = signal;
    this.#read = messageReader(source.reading);
  }

  async #start(stored: readonly KafkaOffset[], log: OffsetLog<KafkaOffset>): Promise<void> {
    const { startingOffsets } = this.#source;
    if (stored.length === 0) {
      this.#positions = this.#partitions.map(({ first, end }) =>
        startingOffsets === 'latest' ? end : first,
      );
      return log.commit(this.#update());
    }
    if (stored[0].topicId !== this.#topicId) throw this.#madeAgain();
    for (const { partition, offset } of stored) this.#positions[partition] = offset;
  }

  async poll(amount: 'next' | 'all'): Promise<Iterable<SourceBatch<KafkaOffset>>> {
    await this.#request(() => this.#refresh());
    this.#checkPositions();
    return this.#batches(
      this.#partitions.map(({ end }) => end),
      amount === 'all' ? Infinity : 1,
    );
  }

  close(): Promise<void> {
    return this.#consumer.close(true).catch(() => undefined);
  }

  /** Each starts where the reading of the one before has ended. */
  *#batches(ends: readonly bigint[], most: number): Generator<SourceBatch<KafkaOffset>> {
    const core = coreOfType(this.#source.type);
    for (let count = 0; count < most && !this.#signal.aborted; count++) {
      const lags = ends.map((end, at) => end - this.#positions[at]);
      const total = lags.reduce((sum, lag) => sum + lag, 0n);
      if (total === 0n) return;
      // Each partition gets its share, so that none falls behind the watermark.
      const limit = BigInt(this.#source.maxOffsets);
      const shares = lags.map((lag) =>
        total <= limit ? lag : (lag * limit) / total || BigInt(lag > 0n),
      );
      const stops = shares.map((share, at) => this.#positions[at] + share);
      yield { rounds: [encodeLists(this.#rows(stops), core)], advance: () => this.#update() };
    }
  }

  /** Large messages end a batch before its offsets do. */
  async *#rows(stops: readonly bigint[]): AsyncGenerator<unknown[]> {
    const { name } = this.#source.topic;
    for (
      let bytes = 0;
      bytes < ROUND_BYTES && stops.some((stop, at) => this.#positions[at] < stop);
    ) {
      this.#signal.throwIfAborted();
      const fetched: Fetched[] = [];
      await this.#request(async (isRetry) => {
        if (isRetry) await this.#refresh().then(() => this.#checkPositions());
        for (const leader of new Set(this.#partitions.map((one) => one.leader)))
          fetched.push(...(await this.#fetch(leader, stops)));
      });
      for (const { partition, values, offsets } of fetched) {
        for (const value of values) bytes += value?.length ?? 0;
        yield* this.#read(values, (at) => messageName(name, partition, offsets[at]));
      }
    }
  }

  /** One request, for the leader's partitions that are short of their stops. It moves their positions. */
  async #fetch(node: number, stops: readonly bigint[]): Promise<Fetched[]> {
    const wanted = [...stops.keys()].filter(
      (at) => this.#partitions[at].leader === node && this.#positions[at] < stops[at],
    );
    if (wanted.length === 0) return [];
    const partitions = wanted.map((partition) => ({
      partition,
      fetchOffset: this.#positions[partition],
      partitionMaxBytes: PARTITION_BYTES,
      currentLeaderEpoch: -1,
      lastFetchedEpoch: -1,
    }));
    const { responses } = await this.#consumer.fetch({
      node,
      topics: [{ topicId: this.#topicId, partitions }],
      isolationLevel: READ_COMMITTED,
      maxBytes: FETCH_BYTES,
      maxWaitTime: 100,
    });
    return responses
      .flatMap((topic) => topic.partitions)
      .map(({ partitionIndex: partition, records }) => {
        const [from, stop] = [this.#positions[partition], stops[partition]];
        const fetched: Fetched = { partition, values: [], offsets: [] };
        // A fetch gives whole batches. One that was aborted or compacted has fewer records than offsets.
        for (const { firstOffset, lastOffsetDelta, attributes, records: messages } of records ??
          []) {
          for (const { offsetDelta, value } of attributes & IS_CONTROL ? [] : messages) {
            const offset = firstOffset + BigInt(offsetDelta);
            if (offset < from || offset >= stop || (value === null && this.#source.skipsTombstones))
              continue;
            fetched.values.push(value);
            fetched.offsets.push(offset);
          }
          const next = firstOffset + BigInt(lastOffsetDelta + 1);
          if (next > this.#positions[partition])
            this.#positions[partition] = next < stop ? next : stop;
        }
        return fetched;
      });
  }

  async #refresh(): Promise<void> {
    const { name } = this.#source.topic;
    const topics = [name];
    // Only so do new partitions show.
    const found = (await this.#consumer.metadata({ topics, forceUpdate: true })).topics.get(name);
    if (!found) throw noSuchTopic(this.#source.topic);
    if (found.id !== (this.#topicId ||= found.id)) throw this.#madeAgain();
    const offsetsAt = async (timestamp: bigint): Promise<bigint[]> =>
      (await this.#consumer.listOffsets({ topics, timestamp, isolationLevel: READ_COMMITTED })).get(
        name,
      ) ?? [];
    const [firsts, ends] = [await offsetsAt(EARLIEST), await offsetsAt(LATEST)];
    this.#partitions = found.partitions.map(({ leader }, at) => ({
      leader,
      first: firsts[at],
      end: ends[at],
    }));
  }

  #checkPositions(): void {
    const { topic } = this.#source;
    this.#partitions.forEach(({ first, end }, at) => {
      // A partition that is new is read from its very start.
      const position = (this.#positions[at] ??= 0n);
      if (position < first) {
        const lost = `the offsets ${position} to ${first - 1n} of partition ${at}`;
        throw lostMessages(topic, `retention has deleted ${lost} before they were read`);
      }
      if (position > end)
        throw lostMessages(
          topic,
          `the broker has lost the offsets from ${end} of partition ${at}, which were read`,
        );
    });
  }

  async #request(send: (isRetry: boolean) => Promise<void>): Promise<void> {
    let tries = 0;
    const request = (): Promise<void> =>
      send(tries++ > 0).catch(async (error: unknown) => {
        // The broker does not say on which side.
        if (hasCode(error, 'OFFSET_OUT_OF_RANGE'))
          await this.#refresh().then(() => this.#checkPositions());
        throw error;
      });
    await patiently(request, this.#signal).catch((error: unknown) => {
      throw kafkaFailure(this.#source.topic, error);
    });
  }

  #update(): OffsetUpdate<KafkaOffset> {
    const topicId = this.#topicId;
    const offsets = this.#positions.map((offset, partition) => ({ topicId, partition, offset }));
    return { offsets, replacesAll: true };
  }

  #madeAgain(): Error {
    return lostMessages(
      this.#source.topic,
      'it is another topic than the one that the checkpoint began with',
    );
  }
}
