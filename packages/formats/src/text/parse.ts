import { Fault, checkDecimal, daysOfDate, exactMomentOfText, expected, fault } from '#encoder';
import { momentOfText, parseBytes, unscaledOf } from '#encoder';
import { describeValue } from '#errors';
import type { AtomTarget } from '#schema';
import { INTEGER_BITS, type AtomValue } from '../builders/atoms.js';
import { utf8 } from './window.js';

const NUMBER = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,4}))?$/i;

/** The value of a plain spelling, for a builder's `set`. Throws a `Fault` if the type cannot hold it. */
export function parseAtom(type: AtomTarget, text: string): AtomValue {
  const value = atomOf(type, text);
  if (value instanceof Fault) throw value;
  return value;
}

/** `parseAtom`, which returns the commonest faults, since a throw costs more than a whole row. */
export function atomOf(type: AtomTarget, text: string): AtomValue | Fault {
  switch (type.kind) {
    case 'void':
      return expected('no value', text);
    case 'boolean':
      if (text === 'true' || text === 'false') return text === 'true';
      return expected('true or false', text, 'invalid_value');
    case 'byte':
    case 'short':
    case 'integer':
    case 'long':
      return parseInteger(text, INTEGER_BITS[type.kind] ?? 64);
    case 'float':
    case 'double':
      return parseFloating(text, type.kind === 'double');
    case 'decimal':
      if (!NUMBER.test(text)) return expected('a decimal number', text, 'invalid_value');
      return unscaledOf(checkDecimal(withoutExponent(text), type));
    case 'date':
      return daysOfDate(text);
    case 'timestamp':
    case 'timestamp_ntz': {
      const read = type.holds === 'millis' ? momentOfText : exactMomentOfText;
      const { millis, micros } = read(text, type.kind === 'timestamp' ? 'Z' : '');
      return BigInt(millis) * 1000n + BigInt(micros);
    }
    case 'binary':
      return parseBytes(text);
    case 'string':
    case 'char':
    case 'varchar':
      if (text.isWellFormed()) return utf8(text);
      return expected('text without a lone surrogate', text, 'invalid_value');
  }
}

const RANGES = new Map(
  [8, 16, 32, 64].map((bits) => {
    const most = 2n ** BigInt(bits - 1) - 1n;
    return [bits, { most, what: `a whole number from ${-most - 1n} to ${most}` }];
  }),
);

function parseInteger(text: string, bits: number): number | bigint | Fault {
  const { most = 0n, what = '' } = RANGES.get(bits) ?? {};
  if (!/^[+-]?\d{1,400}$/.test(text)) return expected(what, text, 'invalid_value');
  const value = BigInt(text);
  if (value > most || value < -most - 1n) return expected(what, text, 'out_of_range');
  return bits === 64 ? value : Number(value);
}

function parseFloating(text: string, isDouble: boolean): number | Fault {
  const value = Number(text);
  const parts = NUMBER.exec(text);
  if (!parts && !/^(NaN|-?Infinity)$/.test(text))
    return expected('a number', text, 'invalid_value');
  const isLost = parts && (!Number.isFinite(value) || (value === 0 && /^[^e]*[1-9]/i.test(text)));
  if (isLost) return expected('a number that a DOUBLE can hold', text, 'out_of_range');
  if (!isDouble || !changesAsDouble(text)) return value;
  const change = `${describeValue(text)} would become ${withoutExponent(String(value))} as a number`;
  return fault('inexact', `${change}; declare the field bigint, Decimal or string`);
}

/** Whether the text is a whole number that the nearest double neither equals nor prints back. */
export function changesAsDouble(text: string): boolean {
  const digits = /^[+-]?0*(\d{16,})(?:\.0*)?$/.exec(text)?.[1];
  if (digits === undefined) return false;
  const value = Number(digits);
  if (!Number.isFinite(value)) return true;
  return BigInt(value) !== BigInt(digits) && withoutExponent(String(value)) !== digits;
}

/** `1.5e2` is `150`. Any other text stays as it is. */
export function withoutExponent(text: string): string {
  const parts = /e/i.test(text) ? NUMBER.exec(text) : null;
  if (!parts) return text;
  const [, sign, whole, fraction = '', exponent] = parts;
  const point = whole.length + Number(exponent);
  const digits = '0'.repeat(Math.max(0, -point)) + (whole + fraction).padEnd(point, '0');
  const split = Math.max(0, point);
  return `${sign}${digits.slice(0, split) || '0'}${split < digits.length ? '.' : ''}${digits.slice(split)}`;
}
