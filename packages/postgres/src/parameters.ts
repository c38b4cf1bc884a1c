import { cellReader, fault, withLayout, type Column } from '#encoder';
import { isValid, jsonWriter, textReader } from '#formats';
import {
  formatType,
  isAtomTarget,
  isText,
  typeOfTarget,
  type AtomTarget,
  type Target,
} from '#schema';
import type { PgType } from './catalog.js';
import { quoteItem, withPostgresYear } from './literals.js';

type Writer = (slot: number) => string | null;

/** Why values of a type cannot go into a column, or could be rounded on their way, if that is so. */
export function mismatch(source: Target, column: PgType): string | undefined {
  if (column.kind === 'json') return undefined;
  if (column.kind === 'array' && source.kind === 'array') {
    return mismatch(source.element, source.element.kind === 'array' ? column : column.element);
  }
  const name = formatType(typeOfTarget(source));
  if (!isAtomTarget(source) || column.kind === 'array' || column.kind === 'unsupported') {
    return `${name} cannot be stored in this column`;
  }
  if (
    column.kind === 'atom' &&
    !isText(column.type) &&
    !isText(source) &&
    familyOf(source) !== familyOf(column.type) &&
    source.kind !== 'void'
  ) {
    return `${name} cannot be stored as ${formatType(column.type)}`;
  }
  return undefined;
}

function familyOf({ kind }: AtomTarget): string {
  if (kind === 'date' || kind.startsWith('timestamp')) return 'time';
  return kind === 'boolean' || kind === 'binary' ? kind : 'number';
}

/** Writes each slot as a parameter for `type`. It throws a `Fault` where the server would round. */
export function parameterWriter(source: Target, column: Column, type: PgType): Writer {
  const write = presentWriter(source, column, type);
  return (slot) => (isValid(column, slot) ? write(slot) : null);
}

function presentWriter(source: Target, column: Column, type: PgType): Writer {
  if (column.layout === 'null') return () => null;
  if (type.kind === 'json') {
    const json = jsonWriter(source, column);
    return (slot) => withoutNul(json(slot), /(?<!\\)(?:\\\\)*\\u0000/);
  }
  if (type.kind === 'array' && source.kind === 'array') {
    const { starts, ends, items } = withLayout(column, 'list');
    const isNested = source.element.kind === 'array' && type.element.kind !== 'json';
    const item = parameterWriter(source.element, items, isNested ? type : type.element);
    return (slot) => {
      const texts = Array.from({ length: ends[slot] - starts[slot] }, (_, at) =>
        item(starts[slot] + at),
      );
      return `{${texts.map((text) => (text === null ? 'NULL' : isNested ? text : quoteItem(text))).join()}}`;
    };
  }

  const atom = source as AtomTarget;
  const stored = type.kind === 'atom' ? type.type : undefined;
  if (atom.kind === 'binary' && stored?.kind === 'binary') {
    const cells = cellReader(atom, column);
    return (slot) => `\\x${Buffer.from(cells.read(slot) as Uint8Array).toString('hex')}`;
  }
  const text = textReader(atom, column);
  if (familyOf(atom) === 'time' && stored && familyOf(stored) === 'time') {
    const digits =
      stored.kind === 'date' || type.kind !== 'atom' || type.modifier < 0 ? 6 : type.modifier;
    return (slot) => timeParameter(text(slot), stored.kind === 'date', digits);
  }
  const scale =
    stored?.kind === 'decimal' ? stored.scale : type.kind === 'numeric' ? type.scale : undefined;
  if (scale !== undefined) return (slot) => withinScale(text(slot), scale);
  if (
    !isText(atom) &&
    atom.kind !== 'float' &&
    (stored?.kind === 'float' || (stored?.kind === 'double' && atom.kind !== 'double'))
  ) {
    return (slot) => asFloat(text(slot), stored.kind === 'float');
  }
  return (slot) => withoutNul(text(slot), /\0/);
}

function withoutNul(text: string, nul: RegExp): string {
  if (nul.test(text))
    throw fault('invalid_value', 'Postgres cannot hold the character U+0000 in text');
  return text;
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

/** A float gives back some seven digits, and a double fifteen. */
function asFloat(text: string, isSingle: boolean): string {
  const value = Number(text);
  const stored = isSingle ? Math.fround(value) : value;
  const digits = text.replace(/e.*|\D/g, '').replace(/^0+|0+$/g, '').length;
  const isKept = /^-?\d+$/.test(text)
    ? Number.isFinite(stored) && BigInt(stored) === BigInt(text)
    : digits <= (isSingle ? 6 : 15) || (stored === value && isSingle);
  return isKept ? text : rounded(text, isSingle ? 'a real' : 'a double');
}
