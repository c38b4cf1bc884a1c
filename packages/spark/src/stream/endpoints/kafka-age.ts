// Where no tail is left to compare, a topic that was made again shows only by the age of its messages.
import type { Topic } from '#stream';
import type { Cluster } from '../../cluster.js';
import { first, select, type Relation } from '../../connect/index.js';
import { linesIn } from '../line-files.js';
import { offsetsIn } from './kafka-tails.js';

/**
 * Warns if a message that Spark counts as read is newer than its last batch. That is no error, since a
 * producer may give a message any time. `entry` is that batch's file in Spark's log of offsets.
 */
export async function warnIfTooNew(
  cluster: Cluster,
  { name }: Topic,
  messages: Relation,
  entry: string,
): Promise<void> {
  const [text = ''] = await linesIn(cluster, entry);
  const planned = /"batchTimestampMs":(\d+)/.exec(text)?.[1];
  const line = text.split('\n').find((one) => one.startsWith(`{"${name}":`));
  if (planned === undefined || line === undefined) return;
  const ends: Partial<Record<number, number>> = offsetsIn(line, name);

  const oldest = select(first(messages, 1), ['partition', 'offset', 'unix_millis(timestamp)']);
  for (const row of await cluster.rows<number | bigint>(oldest)) {
    const [partition, offset, time] = row.map(Number);
    const end = ends[partition] ?? 0;
    if (offset >= end || time <= Number(planned)) return;
    process.emitWarning(
      `${name} may have been made again: the job goes on at offset ${end} of partition ${partition}, but the message at ${offset} is newer than its last batch. If so, those between are skipped; use a new checkpoint`,
      { type: 'RowsmithWarning', code: 'topic_changed' },
    );
  }
}
