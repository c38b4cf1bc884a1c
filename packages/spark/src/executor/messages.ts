// The jobs between messages and rows. Each row that is read has a rank, which keeps a partition's order.
import { coreOfType, decoded, groupedBy } from '#dataset';
import { rowEncoder, type Batch } from '#encoder';
import { encodeLists } from '#formats';
import { TAIL_LENGTH, lineReader, messageName, messageReader, messageWriter } from '#stream';
import type { LineReading, MessageReading, MessageWriting, Tail } from '#stream';
import { cellRows } from './inputs.js';
import { noteWriter, ranked } from './order.js';

export const KAFKA_INPUT = rowEncoder('partition INT, offset BIGINT, value BINARY, hash BIGINT');
export const KAFKA_OUTPUT = rowEncoder('key BINARY, value BINARY');

/** In SQL. It and `digestOf` are a part of the checkpoint's format. */
export const MESSAGE_HASH = 'xxhash64(timestamp, key, value)';

export interface TopicReading extends MessageReading {
  readonly topic: string;
  readonly skipsTombstones: boolean;
}

/** A batch's note of the last messages that it read in a partition. */
export interface ReadTail {
  readonly partition: number;
  /** The offset of the first of them. */
  readonly from: number;
  readonly tail: Tail;
}

type KafkaRow = [partition: number, offset: bigint, value: Uint8Array | null, hash: bigint];

export function digestOf(offset: bigint, hash: bigint): string {
  return `${offset}:${hash}`;
}

export async function* topicRows(
  job: TopicReading,
  batches: AsyncIterable<Batch>,
): AsyncGenerator<Batch> {
  const [core, read] = [coreOfType(job.output), messageReader(job)];
  const lastRows = new Map<number, KafkaRow[]>();
  for await (const cells of cellRows(batches)) {
    for (const all of groupedBy(cells as KafkaRow[], ([partition]) => String(partition))) {
      const [[partition, first]] = all;
      lastRows.set(partition, all.slice(-TAIL_LENGTH));
      const rows = job.skipsTombstones ? all.filter(([, , value]) => value !== null) : all;
      const rank = String(partition).padStart(10, '0') + String(first).padStart(19, '0');
      const values = read(
        rows.map(([, , value]) => value),
        (at) => messageName(job.topic, partition, rows[at][1]),
      );
      for await (const batch of encodeLists(values, core)) yield ranked(batch, rank);
    }
  }
  const noteRow = noteWriter(core.schema);
  for (const [partition, rows] of lastRows) {
    const tail = rows.map(([, offset, , hash]) => digestOf(offset, hash));
    yield noteRow({ partition, from: Number(rows[0][1]), tail } satisfies ReadTail);
  }
}

export async function* lineRows(
  job: LineReading,
  batches: AsyncIterable<Batch>,
): AsyncGenerator<Batch> {
  const [core, read] = [coreOfType(job.output), lineReader(job)];
  for await (const rows of cellRows<Uint8Array>(batches))
    for await (const batch of encodeLists(read(rows.flat()), core)) yield ranked(batch, '0');
}

export async function* topicMessages(
  job: MessageWriting,
  batches: AsyncIterable<Batch>,
): AsyncGenerator<Batch> {
  const write = messageWriter(job);
  for await (const rows of decoded(batches, coreOfType(job.input)))
    yield KAFKA_OUTPUT.toColumns((await write(rows)).map((message) => ({ ...message })));
}
