import { isText, type AtomicType, type DataType, type DecimalType } from './types.js';

/** Each of these widens to the ones after it. */
const NUMERIC_ORDER: readonly string[] = ['byte', 'short', 'integer', 'long', 'float', 'double'];

/** The precision of the DECIMAL that Spark takes each integer type for. */
export const INTEGER_DIGITS: Partial<Record<DataType['kind'], number>> = {
  byte: 3,
  short: 5,
  integer: 10,
  long: 20,
};

/** Any decimal of this many digits comes back from a double unchanged. */
const DOUBLE_DIGITS = 15;

/**
 * Spark's `Cast.canUpCast`, with two changes: a short DECIMAL may become a DOUBLE, and a
 * TIMESTAMP is never taken for a count of seconds, or the reverse.
 */
export function canUpCast(from: AtomicType, to: AtomicType): boolean {
  if (isText(to)) return true;
  if ('storedAs' in from && canUpCast(from.storedAs, to)) return true;
  if (from.kind === 'decimal') return canUpCastDecimal(from, to);
  if (to.kind === 'decimal') return (INTEGER_DIGITS[from.kind] ?? Infinity) <= wholeDigits(to);
  if (to.kind === 'timestamp' || to.kind === 'timestamp_ntz') {
    return from.kind === 'date' || from.kind === 'timestamp' || from.kind === 'timestamp_ntz';
  }
  const rank = NUMERIC_ORDER.indexOf(from.kind);
  return from.kind === to.kind || (rank >= 0 && rank < NUMERIC_ORDER.indexOf(to.kind));
}

function canUpCastDecimal(from: DecimalType, to: AtomicType): boolean {
  if (to.kind === 'decimal') return from.scale <= to.scale && wholeDigits(from) <= wholeDigits(to);
  if (to.kind === 'double') return from.precision <= DOUBLE_DIGITS;
  return from.scale === 0 && from.precision < (INTEGER_DIGITS[to.kind] ?? 0);
}

export function wholeDigits({ precision, scale }: DecimalType): number {
  return precision - scale;
}

export function isInteger({ kind }: DataType): boolean {
  return kind in INTEGER_DIGITS;
}
