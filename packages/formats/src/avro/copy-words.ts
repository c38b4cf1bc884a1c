/** Past this size, `set` is faster than a loop, though it needs a view. */
const SHORT_SPAN = 128;

/** How far past a span's end `copyWords` may write. */
export const COPY_SLACK = 7;

/** Copies a span eight bytes at a time, which is several times as fast as byte by byte. */
export function copyWords(
  from: DataView,
  start: number,
  size: number,
  to: DataView,
  position: number,
  fromSize: number,
): void {
  if (size > SHORT_SPAN || start + size + COPY_SLACK > fromSize)
    return copyExactly(from, start, size, to, position);
  for (let at = 0; at < size; at += 8) {
    to.setInt32(position + at, from.getInt32(start + at, true), true);
    to.setInt32(position + at + 4, from.getInt32(start + at + 4, true), true);
  }
}

function copyExactly(
  from: DataView,
  start: number,
  size: number,
  to: DataView,
  position: number,
): void {
  const span = new Uint8Array(from.buffer, from.byteOffset + start, size);
  new Uint8Array(to.buffer, to.byteOffset + position, size).set(span);
}
