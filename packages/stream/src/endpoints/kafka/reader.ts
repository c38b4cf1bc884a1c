// Reads a topic's partitions from the checkpoint's offsets, and stops where that would skip messages.
import { coreOfType } from '#dataset';
import { encodeLists } from '#formats';
import { messageReader, type MessageReader } from '../../messages/read.js';
import { ROUND_BYTES, type OffsetLog, type SourceBatch, type SourceReader } from '../../source.js';
import type { OffsetUpdate } from '../../source.js';
import { kafkaFailure, patiently } from './client.js';
import { lostMessages, rewritten } from './errors.js';
import { TopicLog, type Fetched } from './log.js';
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
  /** Of the leader that wrote the last batch fetched. Only a new leader can rewrite the tail. */
  readonly epoch?: number;
}

export class TopicReader implements SourceReader<KafkaOffset> {
  readonly #source: KafkaSource;
  readonly #log: TopicLog;
  readonly #signal: AbortSignal;
  readonly #read: MessageReader;
  #topicId = '';
  /** By partition. They move as messages are read, which is safe since a batch that fails ends its job. */
  #positions: Position[] = [];

  static async check({ topic }: KafkaSource): Promise<void> {
    const log = await TopicLog.of(topic);
    try {
      await log.refresh();
    } catch (error) {
      throw kafkaFailure(topic, error);
    } finally {
      await log.close();
    }
  }

  static async open(
    source: KafkaSource,
    offsets: OffsetLog<KafkaOffset>,
    signal: AbortSignal,
  ): Promise<TopicReader> {
    const stored = await offsets.read();
    const reader = new TopicReader(source, await TopicLog.of(source.topic), signal);
    try {
      await (stored.length > 0 ? reader.#resume(stored) : reader.#start(offsets));
      return reader;
    } catch (error) {
      await reader.close();
      throw error;
    }
  }

  private constructor(source: KafkaSource, log: TopicLog, signal: AbortSignal) {
    this.#source = source;
    this.#log = log;
    this.#signal = signal;
    this.#read = messageReader(source.reading);
  }

  async #start(offsets: OffsetLog<KafkaOffset>): Promise<void> {
    await this.#request(async () => {
      await this.#log.refresh();
      const positions: Position[] = [];
      for (const [partition, { first, end }] of this.#log.partitions.entries()) {
        const offset = this.#source.startingOffsets === 'latest' ? end : first;
        positions.push({ offset, tail: await this.#tailAt(partition, offset) });
      }
      [this.#topicId, this.#positions] = [this.#log.id, positions];
    });
    await offsets.commit(this.#update());
  }

  #resume(stored: readonly KafkaOffset[]): Promise<void> {
    this.#topicId = stored[0].topicId;
    for (const { partition, offset, tail } of stored)
      this.#positions[partition] = { offset, tail: tail.split(' ').filter(Boolean) };
    return this.#request(async () => {
      await this.#refresh();
      for (const partition of this.#positions.keys()) await this.#checkTail(partition);
    });
  }

  async poll(amount: 'next' | 'all'): Promise<Iterable<SourceBatch<KafkaOffset>>> {
    await this.#request(() => this.#refresh());
    return this.#batches(
      this.#log.partitions.map(({ end }) => end),
      amount === 'all' ? Infinity : 1,
    );
  }

  close(): Promise<void> {
    return this.#log.close();
  }

  /** Each starts where the reading of the one before has ended. */
  *#batches(ends: readonly bigint[], most: number): Generator<SourceBatch<KafkaOffset>> {
    const core = coreOfType(this.#source.type);
    for (let count = 0; count < most && !this.#signal.aborted; count++) {
      const lags = ends.map((end, at) => end - this.#positions[at].offset);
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
      .map((until, partition) => ({ partition, from: this.#positions[partition].offset, until }))
      .filter(({ from, until }) => from < until);
    if (ranges.length === 0) return undefined;
    const epochOf = ({ batches }: Fetched): number =>
      batches[batches.length - 1].partitionLeaderEpoch;
    const fetched = await this.#request(async (isRetry) => {
      if (isRetry) await this.#refresh();
      const all = await this.#log.fetch(ranges);
      for (const one of all)
        if (epochOf(one) !== this.#positions[one.partition].epoch)
          await this.#checkTail(one.partition);
      return all;
    });
    for (const one of fetched) {
      const tail = tailAfter(this.#positions[one.partition].tail, one);
      this.#positions[one.partition] = { offset: one.until, tail, epoch: epochOf(one) };
    }
    return fetched;
  }

  async #refresh(): Promise<void> {
    await this.#log.refresh();
    const { topic } = this.#source;
    if (this.#log.id !== this.#topicId)
      throw lostMessages(topic, 'it is another topic than the one that the checkpoint began with');
    this.#log.partitions.forEach(({ first, end }, at) => {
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

  async #checkTail(partition: number): Promise<void> {
    const { offset, tail } = this.#positions[partition];
    if (isRewritten(tail, await this.#tailAt(partition, offset)))
      throw rewritten(this.#source.topic, partition, offset);
  }

  async #tailAt(partition: number, until: bigint): Promise<Tail> {
    const { first } = this.#log.partitions[partition];
    let tail: Tail = [];
    for (let from = until - first > TAIL_LENGTH ? until - TAIL_LENGTH : first; from < until;) {
      this.#signal.throwIfAborted();
      for (const fetched of await this.#log.fetch([{ partition, from, until }]))
        [tail, from] = [tailAfter(tail, fetched), fetched.until];
    }
    return tail;
  }

  async #request<T>(send: (isRetry: boolean) => Promise<T>): Promise<T> {
    this.#signal.throwIfAborted();
    let tries = 0;
    const request = (): Promise<T> => {
      // A broker that was restored from a backup uses its epochs a second time.
      if (tries > 0)
        this.#positions = this.#positions.map(({ offset, tail }) => ({ offset, tail }));
      return send(tries++ > 0);
    };
    return patiently(request, this.#signal).catch((error: unknown) => {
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
