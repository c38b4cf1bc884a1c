// Reads a topic's partitions from the checkpoint's offsets, and stops where that would skip messages.
import { coreOfType } from '#dataset';
import { encodeLists } from '#formats';
import { messageReader, type MessageReader } from '../../messages/read.js';
import { ROUND_BYTES, type OffsetLog, type SourceBatch, type SourceReader } from '../../source.js';
import type { OffsetUpdate } from '../../source.js';
import { kafkaFailure, patiently } from './client.js';
import { lostMessages, logRewritten } from './errors.js';
import { TopicPartitions, lesser, type Fetched } from './partitions.js';
import { atEnds, atFirst, findRewritten, movedPast, type Position } from './position.js';
import type { KafkaSource } from './source.js';
import { messageName } from './topic.js';

export interface KafkaOffset extends Omit<Position, 'tail' | 'era'> {
  readonly topicId: string;
  /** Its digests, with spaces between. */
  readonly tail: string;
}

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
    const partitions = this.#partitions;
    this.#positions = await this.#request(async () => {
      await partitions.refresh();
      if (this.#source.startingOffsets === 'latest') return atEnds(partitions);
      return partitions.all.map(({ first }, at) => atFirst(at, first));
    });
    this.#topicId = partitions.id;
    await offsets.commit(this.#update());
  }

  #resume(stored: readonly KafkaOffset[]): Promise<void> {
    this.#topicId = stored[0].topicId;
    for (const one of stored)
      this.#positions[one.partition] = { ...one, tail: one.tail.split(' ').filter(Boolean) };
    return this.#request(async () => {
      await this.#refresh();
      await this.#checkLog(this.#positions);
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
      await this.#checkLog(doubtful.map(({ partition }) => this.#positions[partition]));
      return all;
    });
    for (const one of fetched)
      this.#positions[one.partition] = movedPast(this.#positions[one.partition], one);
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
      const { offset } = (this.#positions[at] ??= atFirst(at, 0n));
      if (offset < first) {
        const lost = `the offsets from ${offset} until ${first} of partition ${at}`;
        throw lostMessages(topic, `retention has deleted ${lost} before they were read`);
      }
      if (offset > end) {
        const lost = `the offsets from ${end} of partition ${at}`;
        throw lostMessages(topic, `the broker has lost ${lost}, which were read`);
      }
    });
  }

  async #checkLog(positions: readonly Position[]): Promise<void> {
    const found = await findRewritten(this.#partitions, positions);
    if (found) throw logRewritten(this.#source.topic, found.partition, found.offset);
  }

  async #request<T>(send: (isRetry: boolean) => Promise<T>): Promise<T> {
    let tries = 0;
    return patiently(() => send(tries++ > 0), this.#signal).catch((error: unknown) => {
      throw kafkaFailure(this.#source.topic, error);
    });
  }

  #update(): OffsetUpdate<KafkaOffset> {
    const offsets = this.#positions.map(({ partition, offset, tail, latestTime }) => ({
      topicId: this.#topicId,
      partition,
      offset,
      tail: tail.join(' '),
      latestTime,
    }));
    return { offsets, replacesAll: true };
  }
}
