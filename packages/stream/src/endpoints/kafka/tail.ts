// An offset can come to name another message: after an unclean election, a crash that lost the end of
// a log, a restore, or in a topic that was made again. Reading on would skip the new messages before it.
// So a job keeps each partition's tail, a digest of each message just before its position, and compares.
import { crc32 } from 'node:zlib';
import type { KafkaRecord, RecordsBatch } from '@platformatic/kafka';
import type { Fetched } from './partitions.js';

/** In offsets. One would not do, since the last is often a transaction's marker. */
export const TAIL_LENGTH = 8;

const HAS_APPEND_TIME = 0x08;

/** Each digest starts with its offset and a colon. It is a part of the checkpoint's format. */
export type Tail = readonly string[];

/** Retention and compaction take messages away, but never put one there. */
export function isRewritten(before: Tail, now: Tail): boolean {
  return now.some((digest) => !before.includes(digest));
}

/** The tail that ends with what was fetched. `before` ends where that starts. */
export function tailAfter(before: Tail, { until, batches }: Fetched): Tail {
  const from = until - BigInt(TAIL_LENGTH);
  const kept = before.filter((digest) => BigInt(digest.split(':')[0]) >= from);
  const added = batches.flatMap((batch) =>
    batch.records
      .slice(-TAIL_LENGTH)
      .filter(({ offsetDelta }) => batch.firstOffset + BigInt(offsetDelta) >= from)
      .map((record) => digestOf(batch, record)),
  );
  return [...kept, ...added];
}

function digestOf(batch: RecordsBatch, record: KafkaRecord): string {
  const { offsetDelta, timestampDelta, key, value } = record;
  const time =
    batch.attributes & HAS_APPEND_TIME ? batch.maxTimestamp : batch.firstTimestamp + timestampDelta;
  return `${batch.firstOffset + BigInt(offsetDelta)}:${time}:${crc32(key ?? '')}:${crc32(value ?? '')}`;
}
