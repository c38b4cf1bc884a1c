const HALF = 2 ** 32;

/**
 * Stores `billions * 10^9 + rest`, or its negative, in `halves[at]` and `halves[at + 1]`, and says
 * whether that fits 63 bits. Up to 19 digits are exact, and a NaN does not fit.
 */
export function storeDigits(
  halves: Int32Array,
  at: number,
  isNegative: boolean,
  billions: number,
  rest: number,
): boolean {
  // In pieces of 16 bits, whose products stay below 2^53.
  const upper = Math.floor(billions / 65_536);
  const carried = Math.floor((upper * 1e9) / 65_536);
  const low = (upper * 1e9 - carried * 65_536) * 65_536 + (billions - upper * 65_536) * 1e9 + rest;
  const high = carried + Math.floor(low / HALF);
  if (!(high < 2 ** 31)) return false;
  halves[at] = isNegative ? -low : low;
  halves[at + 1] = isNegative ? -high - (halves[at] === 0 ? 0 : 1) : high;
  return true;
}

const long = new BigInt64Array(1);
const longHalves = new Int32Array(long.buffer);

/** What `BigInt` gives for up to 19 digits that fit 63 bits, in half the time. Otherwise nothing. */
export function longOfText(text: string): bigint | undefined {
  const { length } = text;
  const first = text.startsWith('-') ? 1 : 0;
  if (length === first || length - first > 19) return undefined;
  let billions = 0;
  let rest = 0;
  for (let at = first; at < length; at++) {
    const digit = text.charCodeAt(at) - 0x30;
    if (digit >>> 0 > 9) return undefined;
    if (at < length - 9) billions = billions * 10 + digit;
    else rest = rest * 10 + digit;
  }
  return storeDigits(longHalves, 0, first > 0, billions, rest) ? long[0] : undefined;
}
