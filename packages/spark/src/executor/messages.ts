// The jobs between messages and rows. Each row that is read has a rank, which keeps a partition's order.
import { coreOfType, decoded, groupedBy } from '#dataset';
import { rowEncoder, type Batch } from '#encoder';
import { encodeLists } from '#formats';
import { lineReader, messageName, messageReader, messageWriter } from '#stream';
import type { LineReading, MessageReading, MessageWriting } from '#stream';
import { cellRows } from './inputs.js';
import { ranked } from './order.js';

export const KAFKA_INPUT = rowEncoder('partition INT, offset BIGINT, value BINARY');
export const KAFKA_OUTPUT = rowEncoder('key BINARY, value BINARY');

type KafkaRow = [partition: number, offset: bigint, value: Uint8Array | null];

export async function* topicRows(
  job: MessageReading & { readonly topic: string },
  batches: AsyncIterable<Batch>,
): AsyncGenerator<Batch> {
  const [core, read] = [coreOfType(job.output), messageReader(job)];
  for await (const all of cellRows(batches)) {
    for (const rows of groupedBy(all as KafkaRow[], ([partition]) => String(partition))) {
      const [[partition, first]] = rows;
      const rank = String(partition).padStart(10, '0') + String(first).padStart(19, '0');
      const values = read(
        rows.map(([, , value]) => value),
        (at) => messageName(job.topic, partition, rows[at][1]),
      );
      for await (const batch of encodeLists(values, core)) yield ranked(batch, rank);
    }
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
