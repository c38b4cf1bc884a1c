// White space as `String.trim` has it, in UTF-8.
import { hasBytesAt, textAt } from '../text/window.js';
import { CR, LF, SPACE } from './cells.js';

/** How many bytes the white space at `at` takes, or 0. A line break does not count. */
function spaceSize(bytes: Uint8Array, at: number): number {
  const byte = bytes[at];
  if (byte < 0x80) return Number(byte === SPACE || (byte >= 0x09 && byte < CR && byte !== LF));
  const size = byte === 0xc2 ? 2 : (byte >= 0xe1 && byte <= 0xe3) || byte === 0xef ? 3 : 0;
  return size > 0 && at + size <= bytes.length && /^\s$/.test(textAt(bytes, at, at + size))
    ? size
    : 0;
}

/** Where the padding at `start` ends. A separator is no padding, even if it is a tab. */
export function afterPadding(bytes: Uint8Array, start: number, separator: Uint8Array): number {
  let at = start;
  while (at < bytes.length && !hasBytesAt(bytes, at, separator)) {
    const size = spaceSize(bytes, at);
    if (size === 0) break;
    at += size;
  }
  return at;
}

/** Where the padding starts that a span ends with. */
export function beforePadding(bytes: Uint8Array, start: number, end: number): number {
  let at = end;
  while (at > start) {
    const size = bytes[at - 1] < 0x80 ? 1 : bytes[at - 2] === 0xc2 ? 2 : 3;
    if (at - size < start || spaceSize(bytes, at - size) !== size) break;
    at -= size;
  }
  return at;
}
