import { formatType, isText, type AtomicType, type CharType } from '#schema';
import { convertingDecoder } from '../columns/readers.js';
import type { Decoder } from '../converter.js';
import { fault } from '../fault.js';
import { decodeUtf8 } from '../kernels/utf8.js';
import { numberToJson } from './float.js';
import type { Leaf } from './leaf.js';
import { cellLeafOf } from './cells.js';

/** Turns a checked cell into one of another type, which the target leaf then checks. */
type Cast = (cell: unknown) => unknown;

/** Reads `leaf` from a source of type `from`, which matching has found can be up-cast to it. */
export function castingDecoder(from: AtomicType, leaf: Leaf): Decoder {
  const to = leaf.type;
  const isSame = formatType(from) === formatType(to) || (isText(from) && isText(to));
  if (isSame || from.kind === 'void') return leaf;

  const cast = castBetween(from, to);
  const decoder = convertingDecoder(cellLeafOf(from), (cell) => leaf.fromRow(cast(cell)));
  // The two timestamp types share their layout, and only the leaf knows if it may drop nanoseconds.
  const sharesLayout = from.kind.startsWith('timestamp') && to.kind.startsWith('timestamp');
  return sharesLayout ? { ...decoder, reader: leaf.reader, unpacker: leaf.unpacker } : decoder;
}

function castBetween(from: AtomicType, to: AtomicType): Cast {
  if ('storedAs' in from && !isText(to)) {
    if (to.kind === 'binary') return (cell) => bytesOfUuid(cell as string);
    const cast = castBetween(from.storedAs, to);
    return (cell) => cast(Number(cell));
  }
  switch (to.kind) {
    case 'string':
      return toText;
    case 'decimal':
      return String;
    case 'long':
      return (cell) => BigInt(cell as number | string);
    case 'float':
      return (cell) => exactly(Math.fround(Number(cell)), cell, to);
    case 'double':
      return from.kind === 'long' ? (cell) => exactly(Number(cell), cell, to) : Number;
    case 'timestamp':
    case 'timestamp_ntz': {
      // As in a Spark session whose time zone is UTC.
      const midnight = from.kind === 'date' ? 'T00:00:00' : '';
      const zone = to.kind === 'timestamp' ? 'Z' : '';
      return (cell) => String(cell).replace('Z', '') + midnight + zone;
    }
    default:
      // Of these, matching lets only the integers be cast to.
      to.kind satisfies
        'byte' | 'short' | 'integer' | 'void' | 'boolean' | 'binary' | 'date' | CharType['kind'];
      return Number;
  }
}

function bytesOfUuid(text: string): Uint8Array {
  return Uint8Array.from(text.match(/\w\w/g) ?? [], (pair) => parseInt(pair, 16));
}

function toText(cell: unknown): string {
  if (typeof cell === 'number') return String(numberToJson(cell));
  if (!(cell instanceof Uint8Array)) return String(cell);
  const text = decodeUtf8(cell);
  if (text !== undefined) return text;
  throw fault('invalid_value', 'these bytes are not UTF-8; declare the field Uint8Array');
}

function exactly(result: number, integer: unknown, to: AtomicType): number {
  const original = BigInt(integer as number | bigint);
  if (BigInt(result) === original) return result;
  const change = `${original} would become ${BigInt(result)} as a ${formatType(to)}`;
  throw fault('inexact', `${change}; declare the field as an integer type`);
}
