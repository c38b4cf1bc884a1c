import { bytesOf, type Column, type Spans } from '#encoder';
import { concatBytes, spansOf } from '../column-ops.js';
import type { ArrowArray } from './arrow-array.js';
import { badArrow } from './errors.js';

const MAX_OFFSET = 2 ** 31 - 1;

/** A view is four 32-bit words. One of up to 12 bytes holds them itself, after its length. */
const VIEW = { words: 4, length: 0, buffer: 2, offset: 3, longestInline: 12 };

/** A buffer of 32-bit offsets or sizes as it is, or one of 64-bit ones narrowed. */
function int32sOf(array: ArrowArray, position: number, count: number): Int32Array {
  const isLarge = 'offsets' in array.type && array.type.offsets === BigInt64Array;
  if (!isLarge) return array.buffer(Int32Array, count, position);
  return Int32Array.from(array.buffer(BigInt64Array, count, position), (wide) => {
    const offset = Number(wide);
    return offset >= 0 && offset <= MAX_OFFSET ? offset : -1;
  });
}

function checkSize(array: ArrowArray, size: number): void {
  if (size <= MAX_OFFSET) return;
  throw badArrow('it holds over 2 GiB in one batch; write smaller batches', 'limit', array.path);
}

/** Spans from offsets into data of `size` elements. */
export function offsetSpans(array: ArrowArray, size: number): Spans {
  const { length } = array;
  checkSize(array, size);
  // An empty array need not have even its first offset.
  const offsets = length === 0 ? new Int32Array(1) : int32sOf(array, 1, length + 1);
  let previous = 0;
  for (let index = 0; index <= length; index++) {
    if (offsets[index] < previous) throw array.broken('its offsets run backwards');
    previous = offsets[index];
  }
  if (previous > size) throw array.broken('its offsets run past its data');
  return spansOf(offsets);
}

export function fixedSpans(array: ArrowArray, stride: number, size: number): Spans {
  checkSize(array, size);
  if (stride < 0 || stride * array.length > size) throw array.broken('its data is too short');
  return spansOf(Int32Array.from({ length: array.length + 1 }, (_, index) => index * stride));
}

export function listViewSpans(array: ArrowArray, size: number): Spans {
  const starts = int32sOf(array, 1, array.length);
  const ends = int32sOf(array, 2, array.length).map((count, row) => {
    if (starts[row] >= 0 && count >= 0 && starts[row] + count <= size) return starts[row] + count;
    if (array.isValid(row)) throw array.broken('a list lies outside its items');
    return starts[row];
  });
  return { starts, ends };
}

/** Lays the views and their buffers end to end, so that every value is a span of one array. */
export function importViews(array: ArrowArray): Column {
  const { length } = array;
  const views = array.buffer(Int32Array, length * VIEW.words);
  const buffers = array.buffersFrom(2);
  let size = views.byteLength;
  const bases = buffers.map((buffer) => (size += buffer.length) - buffer.length);
  checkSize(array, size);

  const [starts, ends] = [new Int32Array(length), new Int32Array(length)];
  let total = 0;
  for (let row = 0; row < length; row++) {
    if (!array.isValid(row)) continue;
    const view = row * VIEW.words;
    const count = views[view + VIEW.length];
    const [buffer, offset] = [views[view + VIEW.buffer], views[view + VIEW.offset]];
    if (count >= 0 && count <= VIEW.longestInline) {
      starts[row] = 4 * (view + 1);
    } else if (
      count > 0 &&
      offset >= 0 &&
      buffer in buffers &&
      offset + count <= buffers[buffer].length
    ) {
      starts[row] = bases[buffer] + offset;
    } else {
      throw array.broken('a view lies outside its buffers');
    }
    ends[row] = starts[row] + count;
    total += count;
  }
  const data = concatBytes([bytesOf(views), ...buffers]);
  return { layout: 'bytes', length, data, starts, ends, repeats: total > size };
}
