import { bitAt, type Spans } from '#encoder';
import { formatError } from '#errors';
import type { Driver } from './driver.js';
import { MOST_INLINE, STRING_SIZE, copy } from './layout.js';

/** Less than a page, so that the bytes between two strings are always there to be read. */
const MOST_GAP = 1024;
const MOST_RUN = 2 ** 24;
const WORDS = STRING_SIZE / 4;

/** Packs the strings of a vector. A call for each would cost the most, so neighbours come in one. */
export function readStrings(
  raw: Driver['raw'],
  vector: ArrayBuffer,
  validity: Uint8Array | undefined,
): Spans & { data: Uint8Array } {
  const words = new Uint32Array(vector);
  const bytes = new Uint8Array(vector);
  const count = words.length / WORDS;
  const offsets = new Int32Array(count + 1);
  let total = 0;
  for (let at = 0; at < count; at++) {
    if (!validity || bitAt(validity, at)) total += words[at * WORDS];
    offsets[at + 1] = total;
  }
  if (total >= 2 ** 31) {
    throw formatError('the batch is too large', 'limit', `${count} values of a column pass 2 GiB`);
  }

  const data = new Uint8Array(total);
  const addressOf = (at: number): number => words[at * WORDS + 3] * 2 ** 32 + words[at * WORDS + 2];
  let run: Uint8Array = new Uint8Array(0);
  let runStart = 0;
  for (let at = 0; at < count; at++) {
    const size = offsets[at + 1] - offsets[at];
    if (size <= MOST_INLINE) {
      copy(bytes, at * STRING_SIZE + 4, data, offsets[at], size);
      continue;
    }
    const address = addressOf(at);
    if (address < runStart || address + size > runStart + run.length) {
      let end = address + size;
      for (let next = at + 1; next < count && end - address < MOST_RUN; next++) {
        const nextSize = offsets[next + 1] - offsets[next];
        if (nextSize <= MOST_INLINE) continue;
        const start = addressOf(next);
        if (start < address || start > end + MOST_GAP) break;
        end = Math.max(end, start + nextSize);
      }
      run = raw.get_data_from_pointer(vector, at * STRING_SIZE + 8, end - address);
      runStart = address;
    }
    copy(run, address - runStart, data, offsets[at], size);
  }
  return { data, starts: offsets.subarray(0, count), ends: offsets.subarray(1) };
}
