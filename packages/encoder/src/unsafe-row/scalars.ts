// Each kind has closures of its own, so that every call and every store in them sees one type.
import { fault } from '../fault.js';
import { TICKS_PER_MILLI } from '../kernels/ticks.js';
import { MAX_BYTES_PER_UNIT, decodeSpan, encodeUtf8 } from '../kernels/utf8.js';
import type { Scalars } from '../row-format.js';
import { input } from './input.js';
import { WIDE_DECIMAL_SIZE, isOutOfLine } from './layout.js';
import { output } from './output.js';

// Java's own NaNs. An engine may store any of the others, and equal rows must have equal bytes.
const FLOAT_NAN = 0x7fc00000;
const DOUBLE_NAN_HIGH_HALF = 0x7ff80000;

export const SCALARS: Scalars = {
  boolean: {
    packer: (check) => (value, slot) => {
      output.bytes[slot] = check(value) ? 1 : 0;
    },
    unpacker: () => (slot) => {
      const byte = input.bytes[slot];
      if (byte > 1) throw fault('malformed', `a boolean is stored as 0 or 1, not ${byte}`);
      return byte === 1;
    },
  },
  byte: {
    packer: (check) => (value, slot) => {
      output.bytes[slot] = check(value);
    },
    unpacker: () => (slot) => input.view.getInt8(slot),
  },
  short: {
    packer: (check) => (value, slot) => {
      output.view.setInt16(slot, check(value), true);
    },
    unpacker: () => (slot) => input.view.getInt16(slot, true),
  },
  integer: {
    packer: (check) => (value, slot) => {
      output.halves[slot >> 2] = check(value);
    },
    unpacker: () => (slot) => input.halves[slot >> 2],
  },
  long: {
    packer: (check) => (value, slot) => {
      output.longs[slot >> 3] = check(value);
    },
    unpacker: () => (slot) => input.longs[slot >> 3],
  },
  float: {
    packer: (check) => (value, slot) => {
      const float = check(value);
      if (Number.isNaN(float)) output.halves[slot >> 2] = FLOAT_NAN;
      else output.view.setFloat32(slot, float, true);
    },
    unpacker: () => (slot) => input.view.getFloat32(slot, true),
  },
  double: {
    packer: (check) => (value, slot) => {
      const double = check(value);
      if (Number.isNaN(double)) output.halves[(slot >> 2) + 1] = DOUBLE_NAN_HIGH_HALF;
      else output.view.setFloat64(slot, double, true);
    },
    unpacker: () => (slot) => input.view.getFloat64(slot, true),
  },
  binary: {
    packer: (check) => (value) => {
      const bytes = check(value);
      const start = output.claim(bytes.length);
      output.bytes.set(bytes, start);
    },
    unpacker: () => (start, end) => input.bytes.slice(start, end),
  },
  string: {
    packer: (faultOf) => (value) => {
      if (typeof value !== 'string') throw faultOf(value);
      const start = output.reserve(value.length * MAX_BYTES_PER_UNIT);
      const end = encodeUtf8(value, output.bytes, start);
      if (end < 0) throw faultOf(value);
      output.cursor = end;
    },
    unpacker: (check) => (start, end) => check(decodeSpan(input.bytes, start, end)),
  },
  date: {
    packer: (check) => (value, slot) => {
      output.halves[slot >> 2] = check(value);
    },
    unpacker: (convert) => (slot) => convert(input.halves[slot >> 2]),
  },
  decimal: {
    packer: (check, type) =>
      isOutOfLine(type)
        ? (value) => packWideDecimal(check(value))
        : (value, slot) => {
            output.longs[slot >> 3] = check(value);
          },
    unpacker: (convert, type) =>
      isOutOfLine(type)
        ? (start, end) => convert(unpackWideDecimal(start, end))
        : (slot) => convert(input.longs[slot >> 3]),
  },
  halves: {
    packer: (store) => (value, slot) => {
      store(value, output.halves, slot >> 2);
    },
    unpacker: (load) => (slot) => load(input.halves, slot >> 2, TICKS_PER_MILLI.us),
  },
};

// As Java's `BigInteger.toByteArray` has it: two's complement, high byte first, as short as can be.

function packWideDecimal(unscaled: bigint): undefined {
  let size = 1;
  while (BigInt.asIntN(8 * size, unscaled) !== unscaled) size++;
  const start = output.claim(size);
  for (let rest = unscaled; size > 0; rest >>= 8n) {
    output.bytes[start + --size] = Number(rest & 0xffn);
  }
}

function unpackWideDecimal(start: number, end: number): bigint {
  if (end === start || end - start > WIDE_DECIMAL_SIZE) {
    throw fault('malformed', `a decimal has 1 to ${WIDE_DECIMAL_SIZE} bytes, not ${end - start}`);
  }
  let unscaled = BigInt(input.view.getInt8(start));
  for (let at = start + 1; at < end; at++) unscaled = (unscaled << 8n) | BigInt(input.bytes[at]);
  return unscaled;
}
