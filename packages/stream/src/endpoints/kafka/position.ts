// Where an embedded job stands in a partition, and whether the log before that is still the one it read.
import { lesser, type Fetched, type TopicPartitions } from './partitions.js';
import { TAIL_LENGTH, isRewritten, tailAfter, type Tail } from './tail.js';

export interface Position {
  readonly partition: number;
  /** Of the next message to read. */
  readonly offset: bigint;
  readonly tail: Tail;
  /** No batch before the offset has a later timestamp. */
  readonly latestTime: bigint;
  /** That of the last fetch. */
  readonly era?: string;
}

const END_OF_TIME = 2n ** 62n;

export function atFirst(partition: number, offset: bigint): Position {
  return { partition, offset, tail: [], latestTime: 0n };
}

export async function atEnds(partitions: TopicPartitions): Promise<Position[]> {
  const now = BigInt(Date.now());
  const ends = partitions.all.map(({ end }, at) => ({ ...atFirst(at, end), latestTime: now }));
  const tails = await currentTails(partitions, ends);
  const positions: Position[] = [];
  for (const end of ends) {
    // A producer may give a message any time.
    const latestTime = (await hasLaterMessage(partitions, end)) ? END_OF_TIME : now;
    positions.push({ ...end, tail: tails.get(end.partition) ?? [], latestTime });
  }
  return positions;
}

export function movedPast({ tail, latestTime }: Position, fetched: Fetched): Position {
  const { partition, until: offset, batches, era } = fetched;
  for (const { maxTimestamp } of batches) if (maxTimestamp > latestTime) latestTime = maxTimestamp;
  return { partition, offset, tail: tailAfter(tail, fetched), latestTime, era };
}

export async function findRewritten(
  partitions: TopicPartitions,
  positions: readonly Position[],
): Promise<Position | undefined> {
  const tails = await currentTails(partitions, positions);
  for (const position of positions) {
    const now = tails.get(position.partition) ?? [];
    // Where the tail is now aborted or compacted away, the time of some earlier message still tells.
    if (
      now.length > 0 ? isRewritten(position.tail, now) : await hasLaterMessage(partitions, position)
    )
      return position;
  }
  return undefined;
}

async function currentTails(
  partitions: TopicPartitions,
  positions: readonly Position[],
): Promise<Map<number, Tail>> {
  const ranges = positions.map(({ partition, offset: until }) => {
    const length = lesser(until - partitions.all[partition].first, BigInt(TAIL_LENGTH));
    return { partition, from: until - length, until };
  });
  const tails = new Map<number, Tail>();
  for (const fetched of await partitions.fetchShort(ranges))
    tails.set(fetched.partition, tailAfter(tails.get(fetched.partition) ?? [], fetched));
  return tails;
}

async function hasLaterMessage(
  partitions: TopicPartitions,
  { partition, offset, latestTime }: Position,
): Promise<boolean> {
  if (offset === partitions.all[partition].first) return false;
  const from = await partitions.firstAfter(partition, latestTime);
  if (from < partitions.all[partition].first || from >= offset) return false;
  // Some servers find a time only roughly.
  const [{ batches }] = await partitions.fetchShort([{ partition, from, until: from + 1n }]);
  return batches[0].firstOffset < offset && batches[0].maxTimestamp > latestTime;
}
