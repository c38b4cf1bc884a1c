// Spark trusts an offset to name the same message for ever, and keeps no topic id or leader epoch.
// So this process keeps the tails that the executors report, and compares each once more has been read.
import { randomUUID } from 'node:crypto';
import { TAIL_LENGTH, isRewritten, logRewritten, type Tail, type Topic } from '#stream';
import type { Cluster } from '../../cluster.js';
import { readSource, select, type QueryProgress } from '../../connect/index.js';
import { MESSAGE_HASH, digestOf, type ReadTail } from '../../executor/messages.js';
import { linesIn, writeLine } from '../line-files.js';
import { notesIn } from './source-rows.js';

type Options = Readonly<Record<string, string>>;

interface OffsetRange {
  readonly partition: number;
  readonly from: number;
  readonly until: number;
}

/** The committed messages of a range. As JSON, it is a part of the checkpoint's format. */
interface KeptTail extends OffsetRange {
  readonly tail: Tail;
}

const FOLDER = 'tails';

export class KafkaTails {
  readonly #cluster: Cluster;
  readonly #topic: Topic;
  readonly #options: Options;
  /** Oldest first. A partition has several until the earlier ones have been compared. */
  #tails: readonly KeptTail[] = [];
  #saves = 0;

  constructor(cluster: Cluster, topic: Topic, options: Options) {
    this.#cluster = cluster;
    this.#topic = topic;
    this.#options = {
      ...options,
      // Retention may have taken a tail, which does no harm.
      failOnDataLoss: 'false',
      // Executors keep a consumer for each group, which would be a new one for each read.
      'kafka.group.id': `rowsmith-${randomUUID()}`,
      // Or the executors would keep what they have read ahead.
      'kafka.max.poll.records': String(TAIL_LENGTH),
      // Unlike the stream, such a read gives a broker that is down no second try.
      'kafka.default.api.timeout.ms': '120000',
    };
  }

  /** Loads the checkpoint's tails, and throws if one has changed. Says whether any message was compared. */
  async resume(checkpoint: string, signal: AbortSignal): Promise<boolean> {
    for (const line of await linesIn(this.#cluster, `${checkpoint}/${FOLDER}`)) {
      const { saves, tails } = JSON.parse(line) as { saves: number; tails: KeptTail[] };
      if (saves > this.#saves) [this.#saves, this.#tails] = [saves, tails];
    }
    // Spark waits this long for the offsets that a shorter log no longer has.
    return this.#compare(this.#tails, signal, { 'kafkaConsumer.pollTimeoutMs': '10000' });
  }

  /** Saves the tails of these batches, and throws if one that they follow has changed. */
  async advance(
    checkpoint: string | undefined,
    reports: readonly QueryProgress[],
    signal: AbortSignal,
  ): Promise<void> {
    const added = reports.flatMap((report) => {
      const ends = this.#endsOf(report);
      return notesIn<ReadTail>(report).map((one) => ({ ...one, until: ends[one.partition] }));
    });
    // With 'latest', a partition has a position before any message is read.
    const known = new Set([...this.#tails, ...added].map(({ partition }) => partition));
    const unread = Object.entries(this.#endsOf(reports[reports.length - 1]))
      .filter(([partition, until]) => until > 0 && !known.has(Number(partition)))
      .map(([partition, until]) => {
        return { partition: Number(partition), from: Math.max(until - TAIL_LENGTH, 0), until };
      });
    added.push(...(await this.#read(unread)));
    if (added.length === 0) return;

    const all = (this.#tails = [...this.#tails, ...added]);
    if (checkpoint !== undefined) await this.#save(checkpoint);
    const newest = lastOfEach(all);
    const followed = all.filter((one) => !newest.includes(one));
    await this.#compare(followed, signal);
    this.#tails = newest;
  }

  /** Replacing a folder is not atomic, so two folders take turns. */
  #save(checkpoint: string): Promise<void> {
    const line = JSON.stringify({ saves: ++this.#saves, tails: this.#tails });
    const path = `${checkpoint}/${FOLDER}/${this.#saves % 2}`;
    return writeLine(this.#cluster, path, line, 'overwrite');
  }

  #endsOf({ sources: [{ endOffset }] }: QueryProgress): Record<number, number> {
    return offsetsIn(endOffset, this.#topic.name);
  }

  async #compare(
    tails: readonly KeptTail[],
    signal: AbortSignal,
    more?: Options,
  ): Promise<boolean> {
    if (tails.length === 0) return false;
    // One read takes one range of each partition.
    const some = lastOfEach(tails);
    const now = await this.#read(some, signal, more);
    const changed = some.find(({ tail }, at) => isRewritten(tail, now[at].tail));
    if (changed) throw logRewritten(this.#topic, changed.partition, BigInt(changed.until));
    const rest = tails.filter((one) => !some.includes(one));
    return (await this.#compare(rest, signal, more)) || now.some(({ tail }) => tail.length > 0);
  }

  async #read(
    ranges: readonly OffsetRange[],
    signal?: AbortSignal,
    more?: Options,
  ): Promise<KeptTail[]> {
    if (ranges.length === 0) return [];
    const { name } = this.#topic;
    const offsets = (end: 'from' | 'until'): string =>
      JSON.stringify({
        [name]: Object.fromEntries(ranges.map((one) => [one.partition, one[end]])),
      });
    const options = {
      ...this.#options,
      ...more,
      assign: JSON.stringify({ [name]: ranges.map(({ partition }) => partition) }),
      startingOffsets: offsets('from'),
      endingOffsets: offsets('until'),
    };
    const messages = readSource({ format: 'kafka', options });
    const columns = ['partition', 'offset', MESSAGE_HASH];
    const rows = await this.#cluster.rows(select(messages, columns), signal);
    return ranges.map((range) => ({
      ...range,
      tail: (rows as [number, bigint, bigint][])
        .filter(([partition]) => partition === range.partition)
        .map(([, offset, hash]) => digestOf(offset, hash)),
    }));
  }
}

/** By partition. Spark writes a Kafka source's offsets as JSON, by topic and then by partition. */
export function offsetsIn(json: string, topic: string): Record<number, number> {
  return (JSON.parse(json) as Record<string, Record<number, number>>)[topic];
}

function lastOfEach(tails: readonly KeptTail[]): KeptTail[] {
  return [...new Map(tails.map((one) => [one.partition, one])).values()];
}
