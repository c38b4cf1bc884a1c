// hyparquet-writer has this encoder too, but its many short runs make a sparse column a sixth larger.

const GROUP = 8;

/** A run interrupts packed values only if it would take this many bits as part of them. */
const LEAST_RUN_BITS = 96;

/** After this many packed values any run will do, in case only runs follow. */
const PACKED_STRETCH = 512;

/** The inverse of `decodeHybrid`, for a `width` from 1 to 16. */
export function encodeHybrid(values: Uint8Array | Uint16Array, width: number): Uint8Array {
  // At worst, each group has a header of its own.
  const bytes = new Uint8Array(Math.ceil(values.length / GROUP) * (width + 2));
  const longRun = Math.max(GROUP, LEAST_RUN_BITS / width);
  let size = 0;
  /** The values from here to `at` wait to be packed. */
  let start = 0;
  for (let at = 0; at < values.length;) {
    const value = values[at];
    let end = at + 1;
    while (end < values.length && values[end] === value) end++;
    const waiting = at - start;
    if (end - at < (waiting === 0 || waiting >= PACKED_STRETCH ? GROUP : longRun)) {
      at += Math.max(GROUP, (end - at) & -GROUP);
      continue;
    }
    size = writePacked(bytes, size, values, start, at, width);
    size = writeHeader(bytes, size, 2 * (end - at));
    bytes[size++] = value;
    if (width > 8) bytes[size++] = value >> 8;
    start = at = end;
  }
  return bytes.subarray(0, writePacked(bytes, size, values, start, values.length, width));
}

/** Each of these gives the position after what it wrote. */
function writeHeader(bytes: Uint8Array, position: number, header: number): number {
  let [to, rest] = [position, header];
  for (; rest >= 0x80; rest >>>= 7) bytes[to++] = rest | 0x80;
  bytes[to] = rest;
  return to + 1;
}

function writePacked(
  bytes: Uint8Array,
  position: number,
  values: Uint8Array | Uint16Array,
  start: number,
  end: number,
  width: number,
): number {
  if (start === end) return position;
  const groups = Math.ceil((end - start) / GROUP);
  const first = writeHeader(bytes, position, 2 * groups + 1);
  let to = first;
  let spare = 0;
  let spareBits = 0;
  for (let at = start; at < end; at++) {
    spare |= values[at] << spareBits;
    for (spareBits += width; spareBits >= 8; spareBits -= 8, spare >>= 8) bytes[to++] = spare;
  }
  if (spareBits > 0) bytes[to] = spare;
  return first + groups * width;
}
