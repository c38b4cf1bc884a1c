// A topic's partitions, as the brokers have them now. It joins no group, and commits nothing to Kafka.
import type { Consumer, KafkaRecord, RecordsBatch } from '@platformatic/kafka';
import { clientOptions, loadKafka } from './client.js';
import { noSuchTopic } from './errors.js';
import type { Topic } from './topic.js';

export interface Partition {
  readonly leader: number;
  readonly first: bigint;
  /** The start of the oldest open transaction, or else the end. */
  readonly end: bigint;
}

export interface OffsetRange {
  readonly partition: number;
  readonly from: bigint;
  readonly until: bigint;
}

/** The committed messages of a range. Each batch has only those of its records. */
export interface Fetched extends OffsetRange {
  readonly batches: readonly RecordsBatch[];
  /**
   * While it stays the same, the log has only grown. It changes with the epoch of the leader that wrote
   * the batches, and with each new connection, since a restored broker uses its epochs a second time.
   */
  readonly era: string;
}

// The protocol's numbers.
const READ_COMMITTED = 1;
const [LATEST, EARLIEST] = [-1n, -2n];
const IS_CONTROL = 0x20;

/** A fetch gives a larger batch all the same, for its first partition. */
const [SHORT_BYTES, PARTITION_BYTES, FETCH_BYTES] = [2 ** 16, 2 ** 20, 2 ** 23];

export class TopicPartitions {
  /** Both are as of the last `refresh`. A topic that is deleted and made again has another id. */
  id = '';
  all: readonly Partition[] = [];
  readonly #topic: Topic;
  readonly #consumer: Consumer;
  #connections = 0;

  static async of(topic: Topic): Promise<TopicPartitions> {
    const { Consumer } = await loadKafka();
    return new TopicPartitions(
      topic,
      new Consumer({ ...clientOptions(topic), groupId: 'rowsmith' }),
    );
  }

  private constructor(topic: Topic, consumer: Consumer) {
    this.#topic = topic;
    this.#consumer = consumer.on('client:broker:connect', () => this.#connections++);
  }

  async refresh(): Promise<void> {
    const { name } = this.#topic;
    const topics = [name];
    // Only so do new partitions show.
    const found = (await this.#consumer.metadata({ topics, forceUpdate: true })).topics.get(name);
    if (!found) throw noSuchTopic(this.#topic);
    const [firsts, ends] = [await this.#offsetsAt(EARLIEST), await this.#offsetsAt(LATEST)];
    this.id = found.id;
    this.all = found.partitions.map(({ leader }, at) => ({
      leader,
      first: firsts[at],
      end: ends[at],
    }));
  }

  /** The start of each range, with one request to each leader. A range may get nothing this time. */
  async fetch(
    ranges: readonly OffsetRange[],
    partitionMaxBytes = PARTITION_BYTES,
  ): Promise<Fetched[]> {
    const leaderOf = ({ partition }: OffsetRange): number => this.all[partition].leader;
    const fetched: Fetched[] = [];
    for (const node of new Set(ranges.map(leaderOf))) {
      const own = ranges.filter((range) => leaderOf(range) === node);
      const partitions = own.map(({ partition, from }) => ({
        partition,
        fetchOffset: from,
        partitionMaxBytes,
        currentLeaderEpoch: -1,
        lastFetchedEpoch: -1,
      }));
      const { responses } = await this.#consumer.fetch({
        node,
        topics: [{ topicId: this.id, partitions }],
        isolationLevel: READ_COMMITTED,
        maxBytes: FETCH_BYTES,
        maxWaitTime: 100,
      });
      for (const { partitionIndex, records } of responses.flatMap((topic) => topic.partitions)) {
        const range = own.find(({ partition }) => partition === partitionIndex);
        if (range && records?.length) fetched.push(within(range, records, this.#connections));
      }
    }
    return fetched;
  }

  /** All of some ranges of a few offsets each. */
  async fetchShort(ranges: readonly OffsetRange[]): Promise<Fetched[]> {
    const left = ranges.filter(({ from, until }) => from < until);
    if (left.length === 0) return [];
    const fetched = await this.fetch(left, SHORT_BYTES);
    const rest = left.map((range) => ({
      ...range,
      from: fetched.find(({ partition }) => partition === range.partition)?.until ?? range.from,
    }));
    return [...fetched, ...(await this.fetchShort(rest))];
  }

  /** The offset of the first message with a later timestamp, or -1. */
  async firstAfter(partition: number, time: bigint): Promise<bigint> {
    const partitions = { [this.#topic.name]: [partition] };
    return (await this.#offsetsAt(time + 1n, { partitions }))[partition];
  }

  async #offsetsAt(timestamp: bigint, filter?: object): Promise<bigint[]> {
    const { name } = this.#topic;
    const request = { topics: [name], timestamp, isolationLevel: READ_COMMITTED, ...filter };
    return (await this.#consumer.listOffsets(request)).get(name) ?? [];
  }

  close(): Promise<void> {
    return this.#consumer.close(true).catch(() => undefined);
  }
}

/** A fetch gives whole batches. One that was aborted or compacted has fewer records than offsets. */
function within(range: OffsetRange, whole: readonly RecordsBatch[], connections: number): Fetched {
  const last = whole[whole.length - 1];
  const next = last.firstOffset + BigInt(last.lastOffsetDelta + 1);
  const batches = whole.map((batch) => {
    const [from, until] = [range.from, range.until].map((at) => Number(at - batch.firstOffset));
    const isWanted = ({ offsetDelta }: KafkaRecord): boolean =>
      offsetDelta >= from && offsetDelta < until;
    return {
      ...batch,
      records: batch.attributes & IS_CONTROL ? [] : batch.records.filter(isWanted),
    };
  });
  const era = `${connections} ${last.partitionLeaderEpoch}`;
  return { ...range, until: lesser(next, range.until), batches, era };
}

export function lesser(a: bigint, b: bigint): bigint {
  return a < b ? a : b;
}
