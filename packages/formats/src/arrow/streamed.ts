import type { Batch } from '#encoder';
import { concatBytes } from '../column-ops.js';
import { openArrow } from './open.js';

/** The batches of one IPC stream of unknown length, in chunks that are cut anywhere. */
export async function* streamedBatches(
  chunks: Iterable<Uint8Array> | AsyncIterable<Uint8Array>,
): AsyncGenerator<Batch> {
  const source = (async function* () {
    yield* chunks;
  })();
  // The walk looks back no further than the start of its last read, except within the schema.
  let held: Uint8Array = new Uint8Array(0);
  let heldStart = 0;
  let isPastSchema = false;
  const read = async (start: number, end: number): Promise<Uint8Array> => {
    const from = isPastSchema ? start : 0;
    const parts = [held.subarray(from - heldStart)];
    for (let reach = heldStart + held.length; reach < end;) {
      const next = await source.next();
      if (next.done) break;
      parts.push(next.value);
      reach += next.value.length;
    }
    [held, heldStart] = [parts.length === 1 ? parts[0] : concatBytes(parts), from];
    return held.subarray(start - from, end - from);
  };
  const arrow = await openArrow({ size: Number.MAX_SAFE_INTEGER, read });
  isPastSchema = true;
  for await (const { batch } of arrow.batches([])) yield batch;
}
