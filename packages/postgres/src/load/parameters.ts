import { cellReader, collect, fault, withLayout, type Column } from '#encoder';
import { isValid, textReader } from '#formats';
import { isAtomTarget, isText, type AtomTarget, type Target } from '#schema';
import { atomMismatch, documentWriter } from '#sql';
import type { PgType } from '../catalog.js';
import { quoteItem, withSignedZeros } from '../literals.js';
import { exactText } from './rounding.js';

/** In JSON, after an even number of backslashes. */
const ESCAPED_NUL = /(?<!\\)(?:\\\\)*\\u0000/;

type Writer = (slot: number) => string | null;

/** Why values of a type cannot go into a column, or could be rounded on their way, if that is so. */
export function mismatch(source: Target, column: PgType): string | undefined {
  if (column.kind === 'json') return undefined;
  if (column.kind === 'array' && source.kind === 'array') {
    return mismatch(source.element, source.element.kind === 'array' ? column : column.element);
  }
  if (column.kind === 'numeric' && isAtomTarget(source)) return undefined;
  return atomMismatch(source, column.kind === 'atom' ? column.type : undefined);
}

/** Writes each slot as a parameter for `type`. It throws a `Fault` where the server would round. */
export function parameterWriter(source: Target, column: Column, type: PgType): Writer {
  const write = presentWriter(source, column, type);
  return column.validity ? (slot) => (isValid(column, slot) ? write(slot) : null) : write;
}

function presentWriter(source: Target, column: Column, type: PgType): Writer {
  if (column.layout === 'null') return () => null;
  if (type.kind === 'json') {
    const json = documentWriter(source, column);
    if (isAtomTarget(source) && source.jsonType) return json;
    return (slot) => {
      const text = withSignedZeros(json(slot));
      return ESCAPED_NUL.test(text) ? refuseNul() : text;
    };
  }
  if (type.kind === 'array' && source.kind === 'array') {
    const { starts, ends, items } = withLayout(column, 'list');
    const isNested = source.element.kind === 'array' && type.element.kind !== 'json';
    const item = parameterWriter(source.element, items, isNested ? type : type.element);
    return (slot) => {
      const texts: (string | null)[] = [];
      collect(ends[slot] - starts[slot], (at) => texts.push(item(starts[slot] + at)));
      // The server would store [[], []] as [].
      if (isNested && texts.some((text) => text === null || text === '{}'))
        throw fault(
          'invalid_value',
          'a Postgres array cannot hold an empty or null array; use jsonb',
        );
      return `{${texts.map((text) => (text === null ? 'NULL' : isNested ? text : quoteItem(text))).join()}}`;
    };
  }

  const atom = source as AtomTarget;
  const stored = type.kind === 'atom' ? type.type : undefined;
  if (stored?.kind === 'binary') {
    const cells = cellReader(atom, column);
    return (slot) => `\\x${Buffer.from(cells.read(slot) as Uint8Array | string).toString('hex')}`;
  }
  const text = textReader(atom, column);
  const checked = isText(atom) ? (slot: number) => withoutNul(text(slot)) : text;
  const exact = exactText(atom, type);
  return exact ? (slot) => exact(checked(slot)) : checked;
}

function withoutNul(text: string): string {
  return text.includes('\0') ? refuseNul() : text;
}

function refuseNul(): never {
  throw fault('invalid_value', 'Postgres cannot hold the character U+0000 in text');
}
