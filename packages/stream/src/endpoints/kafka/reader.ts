// Reads a topic's partitions from the checkpoint's offsets, and stops where that would skip messages.
import { coreOfType } from '#dataset';
import { encodeLists } from '#formats';
import { messageReader, type MessageReader } from '../../messages/read.js';
import { ROUND_BYTES, type OffsetLog, type SourceBatch, type SourceReader } from '../../source.js';
import type { OffsetUpdate } from '../../source.js';
import { kafkaFailure, patiently } from './client.js';
import { lostMessages, logRewritten } from './errors.js';
import { TopicPartitions, lesser, type Fetched } from './partitions.js';
import type { KafkaSource } from './source.js';
import { TAIL_LENGTH, isRewritten, tailAfter, type Tail } from './tail.js';
import { messageName } from './topic.js';

export interface KafkaOffset {
  readonly topicId: string;
  readonly partition: number;
  /** Of the next message to read. */
  readonly offset: bigint;
  /** Its digests, with spaces between. */
  readonly tail: string;
}

interface Position {
  readonly offset: bigint;
  readonly tail: Tail;
  /** That of the fetch that gave the tail. */
  readonly era?: string;
}

/** A fetch gives a larger batch all the same, for its first partition. */
const TAIL_BYTES = 2 ** 16;

export class TopicReader implements SourceReader<KafkaOffset> {
  readonly #source: KafkaSource;
  readonly #partitions: TopicPartitions;
  readonly #signal: AbortSignal;
  readonly #read: MessageReader;
  #topicId = '';
  /** By partition. They move as messages are read, which is safe since a batch that fails ends its job. */
  #positions: Position[] = [];

  static async check({ topic }: KafkaSource): Promise<void> {
    const partitions = await TopicPartitions.of(topic);
    try {
      await partitions.refresh();
    } catch (error) {
      throw kafkaFailure(topic, error);
    } finally {
      await partitions.close();
    }
  }

  static async open(
    source: KafkaSource,
    offsets: OffsetLog<KafkaOffset>,
    signal: AbortSignal,
  ): Promise<TopicReader> {
    const stored = await offsets.read();
    const reader = new TopicReader(source, await TopicPartitions.of(source.topic), signal);
    try {
      await (stored.length > 0 ? reader.#resume(stored) : reader.#start(offsets));
      return reader;
    } catch (error) {
      await reader.close();
      throw error;
    }
  }

  private constructor(source: KafkaSource, partitions: TopicPartitions, signal: AbortSignal) {
    this.#source = source;
    this.#partitions = partitions;
    this.#signal = signal;
    this.#read = messageReader(source.reading);
  }

  async #start(offsets: OffsetLog<KafkaOffset>): Promise<void> {
    await this.#request(async () => {
      await this.#partitions.refresh();
      const { id, all } = this.#partitions;
      const isLatest = this.#source.startingOffsets === 'latest';
      this.#topicId = id;
      this.#positions = all.map(({ first, end }) => ({ offset: isLatest ? end : first, tail: [] }));
      for (const [partition, tail] of await this.#currentTails([...all.keys()]))
        this.#positions[partition] = { ...this.#positions[partition], tail };
    });
    await offsets.commit(this.#update());
  }

  #resume(stored: readonly KafkaOffset[]): Promise<void> {
    this.#topicId = stored[0].topicId;
    for (const { partition, offset, tail } of stored)
      this.#positions[partition] = { offset, tail: tail.split(' ').filter(Boolean) };
    return this.#request(async () => {
      await this.#refresh();
      await this.#checkTails([...this.#positions.keys()]);
    });
  }

  async poll(amount: 'next' | 'all'): Promise<Iterable<SourceBatch<KafkaOffset>>> {
    await this.#request(() => this.#refresh());
    return this.#batches(
      this.#partitions.all.map(({ end }) => end),
      amount === 'all' ? Infinity : 1,
    );
  }

  close(): Promise<void> {
    return this.#partitions.close();
  }

  /** Each starts where the reading of the one before has ended. */
  *#batches(ends: readonly bigint[], most: number): Generator<SourceBatch<KafkaOffset>> {
    const core = coreOfType(this.#source.type);
    for (let count = 0; count < most && !this.#signal.aborted; count++) {
      const lags = ends.map((end, at) => this.#atMostEnd(at, end) - this.#positions[at].offset);
      const total = lags.reduce((sum, lag) => sum + lag, 0n);
      if (total === 0n) return;
      // Each partition gets its share, so that none falls behind the watermark.
      const limit = BigInt(this.#source.maxOffsets);
      const shares = lags.map((lag) =>
        total <= limit ? lag : (lag * limit) / total || BigInt(lag > 0n),
      );
      const stops = shares.map((share, at) => this.#positions[at].offset + share);
      yield { rounds: [encodeLists(this.#rows(stops), core)], advance: () => this.#update() };
    }
  }

  /** Large messages end a batch before its offsets do. */
  async *#rows(stops: readonly bigint[]): AsyncGenerator<unknown[]> {
    const { topic, skipsTombstones } = this.#source;
    for (let bytes = 0; bytes < ROUND_BYTES;) {
      const fetched = await this.#next(stops);
      if (!fetched) return;
      for (const { partition, batches } of fetched) {
        const values: (Buffer | null)[] = [];
        const offsets: bigint[] = [];
        for (const { firstOffset, records } of batches) {
          for (const { offsetDelta, value } of records) {
            if (value === null && skipsTombstones) continue;
            values.push(value);
            offsets.push(firstOffset + BigInt(offsetDelta));
            bytes += value?.length ?? 0;
          }
        }
        yield* this.#read(values, (at) => messageName(topic.name, partition, offsets[at]));
      }
    }
  }

  /** Moves the positions towards their stops, unless all are there. */
  async #next(stops: readonly bigint[]): Promise<Fetched[] | undefined> {
    const ranges = stops
      .map((stop, partition) => ({
        partition,
        from: this.#positions[partition].offset,
        until: this.#atMostEnd(partition, stop),
      }))
      .filter(({ from, until }) => from < until);
    if (ranges.length === 0) return undefined;
    const fetched = await this.#request(async (isRetry) => {
      if (isRetry) await this.#refresh();
      const all = await this.#partitions.fetch(ranges);
      if (all.length === 0) await this.#refresh();
      const doubtful = all.filter(({ partition, era }) => era !== this.#positions[partition].era);
      await this.#checkTails(doubtful.map(({ partition }) => partition));
      return all;
    });
    for (const one of fetched) {
      const tail = tailAfter(this.#positions[one.partition].tail, one);
      this.#positions[one.partition] = { offset: one.until, tail, era: one.era };
    }
    return fetched;
  }

  /** A log may have lost messages that were not yet read, and a wait for those would not end. */
  #atMostEnd(partition: number, offset: bigint): bigint {
    return lesser(offset, this.#partitions.all[partition].end);
  }

  async #refresh(): Promise<void> {
    await this.#partitions.refresh();
    const { topic } = this.#source;
    if (this.#partitions.id !== this.#topicId)
      throw lostMessages(topic, 'it is another topic than the one that the checkpoint began with');
    const { length } = this.#partitions.all;
    if (length < this.#positions.length)
      throw lostMessages(topic, `the broker has lost partition ${length}`);
    this.#partitions.all.forEach(({ first, end }, at) => {
      // A partition that is new is read from its very start.
      const { offset } = (this.#positions[at] ??= { offset: 0n, tail: [] });
      if (offset < first) {
        const lost = `the offsets ${offset} to ${first - 1n} of partition ${at}`;
        throw lostMessages(topic, `retention has deleted ${lost} before they were read`);
      }
      if (offset > end) {
        const lost = `the offsets from ${end} of partition ${at}`;
        throw lostMessages(topic, `the broker has lost ${lost}, which were read`);
      }
    });
  }

  async #checkTails(partitions: readonly number[]): Promise<void> {
    for (const [partition, now] of await this.#currentTails(partitions)) {
      const { offset, tail } = this.#positions[partition];
      if (isRewritten(tail, now)) throw logRewritten(this.#source.topic, partition, offset);
    }
  }

  /** What the brokers now have before the positions of these partitions. */
  async #currentTails(partitions: readonly number[]): Promise<Map<number, Tail>> {
    const tails = new Map<number, Tail>();
    const ranges = new Map(
      partitions.map((partition) => {
        const until = this.#positions[partition].offset;
        const length = lesser(until - this.#partitions.all[partition].first, BigInt(TAIL_LENGTH));
        return [partition, { partition, from: until - length, until }];
      }),
    );
    for (;;) {
      const left = [...ranges.values()].filter(({ from, until }) => from < until);
      if (left.length === 0) return tails;
      this.#signal.throwIfAborted();
      for (const fetched of await this.#partitions.fetch(left, TAIL_BYTES)) {
        const { partition, until: from } = fetched;
        tails.set(partition, tailAfter(tails.get(partition) ?? [], fetched));
        ranges.set(partition, { partition, from, until: this.#positions[partition].offset });
      }
    }
  }

  async #request<T>(send: (isRetry: boolean) => Promise<T>): Promise<T> {
    this.#signal.throwIfAborted();
    let tries = 0;
    return patiently(() => send(tries++ > 0), this.#signal).catch((error: unknown) => {
      throw kafkaFailure(this.#source.topic, error);
    });
  }

  #update(): OffsetUpdate<KafkaOffset> {
    const offsets = this.#positions.map(({ offset, tail }, partition) => ({
      topicId: this.#topicId,
      partition,
      offset,
      tail: tail.join(' '),
    }));
    return { offsets, replacesAll: true };
  }
}
