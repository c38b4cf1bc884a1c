// Servers round or cut many values to fit their column, and say nothing.
import { fault } from '#encoder';
import { describeValue } from '#errors';
import { formatType, isAtomTarget, isInteger, isText, typeOfTarget } from '#schema';
import type { AtomTarget, AtomicType, Target } from '#schema';
import { isNumber, isTime } from './decoders.js';

/** Gives the text to send for a value's, or throws a `Fault` if the column would not keep it. */
export type Check = (text: string) => string;

/** Why values of a type cannot go into a column. A column without a `type` holds no atoms. */
export function atomMismatch(source: Target, type: AtomicType | undefined): string | undefined {
  const name = formatType(typeOfTarget(source));
  if (!isAtomTarget(source) || !type) return `${name} cannot be stored in this column`;
  const familyOf = (one: AtomTarget): string =>
    isTime(one) ? 'time' : isNumber(one) ? 'number' : (one as AtomTarget).kind;
  const fits =
    isText(type) || isText(source) || source.kind === 'void' || familyOf(source) === familyOf(type);
  return fits ? undefined : `${name} cannot be stored as ${formatType(type)}`;
}

export function rounded(text: string, what: string): never {
  throw fault('inexact', `the column would round ${text} to ${what}`);
}

/** Nothing, if the column keeps every value. The server itself refuses one that is out of range. */
export function numberCheck(source: AtomTarget, type: AtomicType): Check | undefined {
  if (type.kind === 'decimal') {
    const holdsAll = isInteger(source) || (source.kind === 'decimal' && type.scale >= source.scale);
    return holdsAll ? undefined : scaleCheck(type.scale);
  }
  if (isInteger(type)) {
    // A server may take 2 for an integer, but not 2.00.
    return isInteger(source) ? undefined : (text) => scaleCheck(0)(text).replace(/\.0*$/, '');
  }
  if (source.kind === 'float' || source.kind === type.kind) return undefined;
  return (text) => asFloat(text, source.kind === 'double', type.kind === 'float');
}

export function scaleCheck(scale: number): Check {
  return (text) => {
    const [, whole = '', fraction = '', exponent = '0'] =
      /^\s*[+-]?(\d*)\.?(\d*)(?:e([+-]?\d+))?\s*$/i.exec(text) ?? [];
    const kept = Math.max(0, whole.length + Number(exponent) + scale);
    return /[1-9]/.test((whole + fraction).slice(kept)) ? rounded(text, `${scale} decimals`) : text;
  };
}

/** Of a decimal, a real gives back six digits, and a double fifteen. */
function asFloat(text: string, isDouble: boolean, isSingle: boolean): string {
  const value = Number(text);
  const stored = isSingle ? Math.fround(value) : value;
  if (isDouble)
    return Object.is(stored, value) ? text : rounded(text, 'a real; declare it as Float');
  const digits = text.replace(/e.*|\D/gi, '').replace(/^0+|0+$/g, '').length;
  const isKept = /^-?\d+$/.test(text)
    ? Number.isFinite(stored) && BigInt(stored) === BigInt(text)
    : digits <= (isSingle ? 6 : 15);
  return isKept ? text : rounded(text, isSingle ? 'a real' : 'a double');
}

/** A time's day, and its time of day. `digits` are the decimals of a second that the column keeps. */
export function exactTime(iso: string, isDate: boolean, digits: number): [string, string] {
  const [, time = '00:00:00', fraction = '0'] = /T([\d:]+)\.(\d+)/.exec(iso) ?? [];
  if (isDate && /[1-9]/.test(time + fraction)) rounded(iso, 'a date');
  if (/[1-9]/.test(fraction.slice(digits))) rounded(iso, `${digits} decimals`);
  return [iso.split('T')[0], `${time}.${fraction}`];
}

export function lengthCheck(most: number, unit: 'bytes' | 'characters'): Check {
  return (text) => {
    const isShort =
      unit === 'bytes'
        ? Buffer.byteLength(text) <= most
        : text.length <= most || Array.from(text).length <= most;
    if (isShort) return text;
    const message = `${describeValue(text)} is longer than the column's ${most} ${unit}`;
    throw fault('out_of_range', message);
  };
}

/** For an amount or a time of day that is held in a string. */
export function fractionCheck(digits: number): Check {
  // Only seconds and plain amounts count: '1.5 days' is a whole number of seconds.
  const excess = new RegExp(`\\.\\d{${digits}}0*[1-9]\\d*(?!\\d|\\s*[a-ru-y])`, 'i');
  return (text) => (excess.test(text) ? rounded(text, `${digits} decimals`) : text);
}
