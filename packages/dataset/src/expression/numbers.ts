// Spark's rules for the types of numeric results, in its ANSI mode.
import { INTEGER_DIGITS, MAX_PRECISION, isInteger, wholeDigits } from '#schema';
import type { DataType, DecimalType } from '#schema';
import { DOUBLE, isFloating } from '../plan/node.js';

export type Arithmetic = '+' | '-' | '*' | '/' | '%';

/** A result of too many digits gives up those after the point, down to this many. */
const LEAST_SCALE = 6;

export function isNumeric(type: DataType): boolean {
  return isInteger(type) || isFloating(type) || type.kind === 'decimal';
}

export function asDecimal(type: DataType): DecimalType {
  return type.kind === 'decimal' ? type : decimal(INTEGER_DIGITS[type.kind] ?? 0, 0);
}

export function decimal(precision: number, scale: number): DecimalType {
  return { kind: 'decimal', precision: Math.min(precision, MAX_PRECISION), scale };
}

/** The type in which two numbers are compared. Nothing, if that would round a decimal. */
export function widerType(a: DataType, b: DataType): DataType | undefined {
  if (a.kind === 'decimal' || b.kind === 'decimal') {
    if (isFloating(a) || isFloating(b)) return undefined;
    const both = [a, b].map(asDecimal);
    const scale = Math.max(...both.map((one) => one.scale));
    return decimal(Math.max(...both.map(wholeDigits)) + scale, scale);
  }
  if (a.kind === b.kind) return a;
  if (isFloating(a) || isFloating(b)) return DOUBLE;
  return asDecimal(a).precision > asDecimal(b).precision ? a : b;
}

export function decimalResult(op: Arithmetic, a: DecimalType, b: DecimalType): DecimalType {
  const [whole, scale] = exactDigits(op, a, b);
  const room = Math.max(MAX_PRECISION - whole, Math.min(scale, LEAST_SCALE));
  return decimal(whole + scale, Math.min(scale, room));
}

function exactDigits(op: Arithmetic, a: DecimalType, b: DecimalType): [number, number] {
  if (op === '*') return [wholeDigits(a) + wholeDigits(b) + 1, a.scale + b.scale];
  if (op === '%') return [Math.min(wholeDigits(a), wholeDigits(b)), Math.max(a.scale, b.scale)];
  if (op === '/')
    return [wholeDigits(a) + b.scale, Math.max(LEAST_SCALE, a.scale + b.precision + 1)];
  return [Math.max(wholeDigits(a), wholeDigits(b)) + 1, Math.max(a.scale, b.scale)];
}
