// The server rounds or cuts many values to fit their column, and says nothing.
import { fault } from '#encoder';
import { describeValue } from '#errors';
import { Locale, Spelling } from '#formats';
import { isInteger, isText, type AtomTarget, type AtomicType } from '#schema';
import type { PgType } from '../catalog.js';
import { INFINITY, withPostgresYear } from '../literals.js';

type Check = (text: string) => string;

// The fixed OIDs of pg_type.dat.
const OID = {
  char: 18,
  name: 19,
  money: 790,
  bpchar: 1042,
  varchar: 1043,
  time: 1083,
  interval: 1186,
  timetz: 1266,
};

/** Gives the parameter for a value's text, or throws a `Fault` if the column would not keep it. Nothing, if it keeps all. */
export function exactText(source: AtomTarget, column: PgType): Check | undefined {
  if (column.kind === 'numeric' && column.scale !== undefined) return scaleCheck(column.scale);
  if (column.kind !== 'atom') return undefined;

  const { type, oid, modifier } = column;
  if (holdsEvery(source, type)) return undefined;
  switch (type.kind) {
    case 'short':
    case 'integer':
    case 'long':
      // The server takes 2 for an integer, but not 2.00.
      return (text) => withinScale(text, 0).replace(/\.0*$/, '');
    case 'decimal':
      return scaleCheck(type.scale);
    case 'float':
    case 'double':
      return source.kind === 'float'
        ? undefined
        : (text) => asFloat(text, source.kind === 'double', type.kind === 'float');
    case 'date':
    case 'timestamp':
    case 'timestamp_ntz': {
      // Left to the server, a string would be read by the session's zone and date style.
      const spelling = isText(source) ? new Spelling(type, new Locale()) : undefined;
      const digits = modifier < 0 ? 6 : modifier;
      const exact: Check = (iso) => timeParameter(iso, type.kind === 'date', digits);
      if (spelling) return (text) => (INFINITY.test(text) ? text : exact(spelling.time(text)));
      if (source.kind !== type.kind || digits < 6) return exact;
      // Only the years before 1 and after 9999 are spelled otherwise.
      return (iso) => (iso[4] === '-' && iso >= '0001' ? iso : exact(iso));
    }
    case 'void':
    case 'boolean':
    case 'byte':
    case 'string':
    case 'char':
    case 'varchar':
    case 'binary':
      return textCheck(oid, modifier);
  }
}

/** Of numbers, since the server refuses one that is out of range. */
function holdsEvery(source: AtomTarget, type: AtomicType): boolean {
  if (isInteger(source)) return isInteger(type) || type.kind === 'decimal';
  if (source.kind === 'decimal') return type.kind === 'decimal' && type.scale >= source.scale;
  return source.kind === 'double' && type.kind === 'double';
}

function scaleCheck(scale: number): Check {
  return (text) => withinScale(text, scale);
}

/** For the types that are read and written as strings. */
function textCheck(oid: number, modifier: number): Check | undefined {
  const cutTo =
    (most: number, unit: string, sizeOf: (text: string) => number): Check =>
    (text) => {
      if (sizeOf(text) <= most) return text;
      throw fault(
        'out_of_range',
        `${describeValue(text)} is longer than the column's ${most} ${unit}`,
      );
    };
  switch (oid) {
    case OID.char:
    case OID.name:
      return cutTo(oid === OID.char ? 1 : 63, 'bytes', (text) => Buffer.byteLength(text));
    case OID.bpchar:
    case OID.varchar:
      return modifier < 0
        ? undefined
        : cutTo(modifier - 4, 'characters', (text) => Array.from(text).length);
    case OID.money:
      return fractionCheck(2);
    case OID.time:
    case OID.timetz:
    case OID.interval:
      // An interval's digits are the low half, and any of the three is all ones if it has no limit.
      return fractionCheck(Math.min(6, modifier & 0xffff));
    default:
      return undefined;
  }
}

function fractionCheck(digits: number): Check {
  // Only seconds and plain amounts count: '1.5 days' is a whole number of seconds.
  const excess = new RegExp(`\\.\\d{${digits}}0*[1-9]\\d*(?!\\d|\\s*[a-ru-y])`, 'i');
  return (text) => (excess.test(text) ? rounded(text, `${digits} decimals`) : text);
}

function rounded(text: string, what: string): never {
  throw fault('inexact', `the column would round ${text} to ${what}`);
}

/** A time without a zone goes in as UTC, whatever the session's zone. */
function timeParameter(iso: string, isDate: boolean, digits: number): string {
  const [, time = '00:00:00', fraction = ''] = /T([\d:]+)\.(\d+)/.exec(iso) ?? [];
  if (isDate && /[1-9]/.test(time + fraction)) rounded(iso, 'a date');
  if (/[1-9]/.test(fraction.slice(digits))) rounded(iso, `${digits} decimals`);
  return withPostgresYear(`${iso.split('T')[0]}T${time}.${fraction || '0'}Z`);
}

function withinScale(text: string, scale: number): string {
  const [, whole = '', fraction = '', exponent = '0'] =
    /^\s*[+-]?(\d*)\.?(\d*)(?:e([+-]?\d+))?\s*$/i.exec(text) ?? [];
  const kept = Math.max(0, whole.length + Number(exponent) + scale);
  return /[1-9]/.test((whole + fraction).slice(kept)) ? rounded(text, `${scale} decimals`) : text;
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
