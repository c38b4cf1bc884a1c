// Spark trusts an offset to name the same message for ever, and keeps no topic id or leader epoch.
// So this process reads each partition's tail after a batch, keeps it in the checkpoint, and compares.
import { randomUUID } from 'node:crypto';
import { TAIL_LENGTH, isRewritten, rewritten, type Tail, type Topic } from '#stream';
import type { Cluster } from '../../cluster.js';
import { readSource, select, unionAll, type Relation } from '../../connect/index.js';
import { linesIn, writeLine } from '../line-files.js';

type Options = Readonly<Record<string, string>>;

interface Position {
  readonly partition: number;
  /** Of the next message to read. */
  readonly offset: number;
}

/** It is a part of the checkpoint's format. */
interface StoredTails {
  readonly serial: number;
  readonly tails: readonly (Position & { readonly tail: Tail })[];
}

const FOLDER = 'tails';
const DIGEST = "concat_ws(':', offset, unix_millis(timestamp), xxhash64(key, value))";

export class KafkaTails {
  readonly #cluster: Cluster;
  readonly #topic: Topic;
  readonly #options: Options;
  readonly #id = randomUUID();
  #stored: StoredTails = { serial: 0, tails: [] };

  constructor(cluster: Cluster, topic: Topic, connection: Options) {
    this.#cluster = cluster;
    this.#topic = topic;
    this.#options = {
      ...connection,
      // Retention may have taken a tail, which does no harm.
      failOnDataLoss: 'false',
      // A consumer reads ahead, and its next read would wait for that.
      'kafka.max.poll.records': String(TAIL_LENGTH),
      'kafka.fetch.max.wait.ms': '20',
    };
  }

  async resume(checkpoint: string): Promise<void> {
    for (const line of await linesIn(this.#cluster, `${checkpoint}/${FOLDER}`)) {
      const stored = JSON.parse(line) as StoredTails;
      if (stored.serial > this.#stored.serial) this.#stored = stored;
    }
    // Spark waits this long for the offsets that a shorter log no longer has.
    await this.#check(this.#stored.tails, [], { 'kafkaConsumer.pollTimeoutMs': '10000' });
  }

  /** `ends` is Spark's offset after a batch: by topic, and then by partition. */
  async advance(checkpoint: string | undefined, ends: string): Promise<void> {
    const { serial, tails } = this.#stored;
    const offsets = (JSON.parse(ends) as Record<string, Record<number, number>>)[this.#topic.name];
    const kept = tails.filter(({ partition, offset }) => offsets[partition] === offset);
    const moved = Object.entries(offsets)
      .map(([partition, offset]) => ({ partition: Number(partition), offset }))
      .filter(({ partition }) => !kept.some((one) => one.partition === partition));
    if (moved.length === 0) return;
    const left = tails.filter((one) => !kept.includes(one));
    this.#stored = { serial: serial + 1, tails: [...kept, ...(await this.#check(left, moved))] };
    if (checkpoint === undefined) return;
    // Replacing is not atomic, so two take turns.
    const path = `${checkpoint}/${FOLDER}/${serial % 2}`;
    await writeLine(this.#cluster, path, JSON.stringify(this.#stored), 'overwrite');
  }

  /** Throws if a known tail has changed. With the same query, it reads the wanted ones. */
  async #check(
    known: StoredTails['tails'],
    wanted: readonly Position[],
    options?: Options,
  ): Promise<StoredTails['tails']> {
    // Executors keep a consumer for each group and partition. Without a group, each read would open
    // new ones; and two reads in one group can get hold of the same, once retention has taken a tail.
    const reads = [known, wanted].flatMap((some, at) => {
      const group = { 'kafka.group.id': `rowsmith-${this.#id}-${at}` };
      return some.length > 0 ? [this.#messagesBefore(some, { ...options, ...group })] : [];
    });
    if (reads.length === 0) return [];
    const rows = await this.#cluster.rows(
      select(reads.reduce(unionAll), ['partition', 'offset', DIGEST]),
    );
    const tailAt = ({ partition, offset: until }: Position): Tail =>
      (rows as [number, bigint, string][])
        .filter(
          ([at, offset]) => at === partition && offset < until && offset + TAIL_LENGTH >= until,
        )
        .map(([, , digest]) => digest);
    const changed = known.find((one) => isRewritten(one.tail, tailAt(one)));
    if (changed) throw rewritten(this.#topic, changed.partition, BigInt(changed.offset));
    return wanted.map((one) => ({ ...one, tail: [...new Set(tailAt(one))] }));
  }

  #messagesBefore(positions: readonly Position[], options: Options): Relation {
    const { name } = this.#topic;
    const offsets = (back: number): string =>
      JSON.stringify({
        [name]: Object.fromEntries(
          positions.map(({ partition, offset }) => [partition, Math.max(offset - back, 0)]),
        ),
      });
    const range = {
      assign: JSON.stringify({ [name]: positions.map(({ partition }) => partition) }),
      startingOffsets: offsets(Number(TAIL_LENGTH)),
      endingOffsets: offsets(0),
    };
    return readSource({ format: 'kafka', options: { ...this.#options, ...range, ...options } });
  }
}
