import { bytesOf, type Batch } from '#encoder';
import type { Match } from '#schema';
import { concatBytes } from '../column-ops.js';
import type { FormatReader, ReadBatch } from '../format.js';
import { openArrow } from './open.js';

type Chunks = Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

/**
 * Opens an IPC stream or file that comes in chunks, cut anywhere, and holds one message at a time.
 * The chunks are closed when opening fails or the batches end. A caller that reads none closes them.
 */
export async function openArrowStream(chunks: Chunks): Promise<FormatReader> {
  const source = (async function* () {
    yield* chunks;
  })();
  let held: Uint8Array = new Uint8Array(0);
  let heldStart = 0;
  const read = async (start: number, end: number): Promise<Uint8Array> => {
    held = held.subarray(start - heldStart);
    heldStart = start;
    const parts = held.length > 0 ? [held] : [];
    for (let reach = start + held.length; reach < end;) {
      const next = await source.next();
      if (next.done) break;
      parts.push(bytesOf(next.value));
      reach += next.value.length;
    }
    held = parts.length === 1 ? parts[0] : concatBytes(parts);
    return held.subarray(0, end - start);
  };

  const arrow = await openArrow({ size: Infinity, read }).catch(async (error: unknown) => {
    await source.return();
    throw error;
  });
  async function* batches(wanted: readonly Match[]): AsyncGenerator<ReadBatch> {
    try {
      yield* arrow.batches(wanted);
    } finally {
      await source.return();
    }
  }
  return { ...arrow, batches };
}

export async function* streamedBatches(chunks: Chunks): AsyncGenerator<Batch> {
  for await (const { batch } of (await openArrowStream(chunks)).batches([])) yield batch;
}
