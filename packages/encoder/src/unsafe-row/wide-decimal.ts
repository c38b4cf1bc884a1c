import { fault } from '../fault.js';
import { input } from './input.js';
import { WIDE_DECIMAL_SIZE } from './layout.js';
import { output } from './output.js';

// As Java's `BigInteger.toByteArray` has it: two's complement, high byte first, as short as can be.

export function packWideDecimal(unscaled: bigint): undefined {
  let size = 1;
  while (BigInt.asIntN(8 * size, unscaled) !== unscaled) size++;
  const start = output.claim(size);
  for (let rest = unscaled; size > 0; rest >>= 8n) {
    output.bytes[start + --size] = Number(rest & 0xffn);
  }
}

export function unpackWideDecimal(start: number, end: number): bigint {
  if (end === start || end - start > WIDE_DECIMAL_SIZE) {
    throw fault('malformed', `a decimal has 1 to ${WIDE_DECIMAL_SIZE} bytes, not ${end - start}`);
  }
  let unscaled = BigInt(input.view.getInt8(start));
  for (let at = start + 1; at < end; at++) unscaled = (unscaled << 8n) | BigInt(input.bytes[at]);
  return unscaled;
}
