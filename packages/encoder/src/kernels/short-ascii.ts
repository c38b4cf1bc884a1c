const text = String.fromCharCode;

/** For each length, an array to pass that many code units in. */
const unitLists: (number[] | undefined)[] = [];

/**
 * The text of a few bytes, or `undefined` if one of them is not ASCII. The shortest are spelled
 * out, because a call with a fixed number of arguments is twice as fast as one with a list.
 */
export function shortAscii(bytes: Uint8Array, start: number, length: number): string | undefined {
  if (length === 0) return '';
  if (length > 12 || start + 12 > bytes.length) return asciiOfAnyLength(bytes, start, length);
  const a = bytes[start];
  const b = bytes[start + 1];
  const c = bytes[start + 2];
  const d = bytes[start + 3];
  // Bytes past the end count too, which spares a loop. In a binary row they are padding.
  if ((a | b | c | d) > 0x7f) return asciiOfAnyLength(bytes, start, length);
  if (length < 3) return length === 2 ? text(a, b) : text(a);
  if (length < 5) return length === 4 ? text(a, b, c, d) : text(a, b, c);
  const e = bytes[start + 4];
  const f = bytes[start + 5];
  const g = bytes[start + 6];
  const h = bytes[start + 7];
  if ((e | f | g | h) > 0x7f) return asciiOfAnyLength(bytes, start, length);
  if (length < 7) return length === 6 ? text(a, b, c, d, e, f) : text(a, b, c, d, e);
  if (length < 9) return length === 8 ? text(a, b, c, d, e, f, g, h) : text(a, b, c, d, e, f, g);
  const i = bytes[start + 8];
  const j = bytes[start + 9];
  const k = bytes[start + 10];
  const l = bytes[start + 11];
  if ((i | j | k | l) > 0x7f) return asciiOfAnyLength(bytes, start, length);
  if (length === 9) return text(a, b, c, d, e, f, g, h, i);
  if (length === 10) return text(a, b, c, d, e, f, g, h, i, j);
  if (length === 11) return text(a, b, c, d, e, f, g, h, i, j, k);
  return text(a, b, c, d, e, f, g, h, i, j, k, l);
}

function asciiOfAnyLength(bytes: Uint8Array, start: number, length: number): string | undefined {
  const units = (unitLists[length] ??= Array.from({ length }, () => 0));
  let all = 0;
  for (let at = 0; at < length; at++) all |= units[at] = bytes[start + at];
  return all > 0x7f
    ? undefined
    : Reflect.apply<undefined, number[], string>(text, undefined, units);
}
