import { fault } from '#encoder';
import { describeValue } from '#errors';
import { parseAtom } from '#formats';
import { holdsJson, isAtomTarget, type AtomTarget, type Target } from '#schema';
import { TEXT, atomDecoder, isNumber, isTime, jsonDecoder, timeDecoder } from '#sql';
import type { ColumnDecoder } from '#sql';
import { atomOf, isBoolean, isFreeText, isIntegral, type MysqlType } from '../column-type.js';

/** Outside strict mode a server takes `0000-00-00`, and `2024-02-00`. */
export const ZERO_DATE = /^\d{4}-(00|\d\d-00)/;

/** MariaDB's JSON is a LONGTEXT, so any text column holds what only JSON can. */
export function holdsDocument(type: MysqlType, field: Target | undefined): boolean {
  if (type.name === 'json') return true;
  return isFreeText(type) && field !== undefined && (!isAtomTarget(field) || holdsJson(field));
}

/**
 * A column keeps its own type, for binding to judge. `wanted` supplies only what MySQL leaves open:
 * whether a small integer is a boolean, the width of a number that no type of ours matches, and the
 * form of JSON.
 */
export function columnDecoder(type: MysqlType, wanted?: Target): ColumnDecoder {
  if (holdsDocument(type, wanted)) return jsonDecoder(wanted ?? TEXT);
  const atom = atomOf(type);
  if (isTime(atom)) return timeDecoder(atom, wanted, { noTime: ZERO_DATE });
  if (atom.kind === 'binary') return atomDecoder(atom, parseHex);
  if (isIntegral(type) || type.name === 'decimal') return numberDecoder(type, wanted);
  return atomDecoder(wanted?.kind === 'void' ? wanted : atom);
}

function numberDecoder(type: MysqlType, wanted: Target | undefined): ColumnDecoder {
  const { name, isUnsigned, isComputed } = type;
  const digitsOf = name === 'bit' ? (hex: string) => String(BigInt(`0x${hex}`)) : String;
  const mayBeBoolean = name === 'tinyint' || name === 'bit' || (isIntegral(type) && isComputed);
  if (wanted ? wanted.kind === 'boolean' && mayBeBoolean : isBoolean(type)) {
    return atomDecoder({ kind: 'boolean' }, (text) => {
      const value = Number(digitsOf(text));
      if (value === 0 || value === 1) return value === 1;
      throw fault(
        'invalid_value',
        `${value} is no boolean; read it with a type in which it is an Int`,
      );
    });
  }
  const atom = atomOf(type);
  const isOpen =
    isComputed || name === 'bit' || (name === 'bigint' && isUnsigned) || !isNumber(atom);
  const read: AtomTarget = isOpen && wanted && isNumber(wanted) ? wanted : atom;
  return name === 'bit'
    ? atomDecoder(read, (hex) => parseAtom(read, digitsOf(hex)))
    : atomDecoder(read);
}

function parseHex(hex: string): Uint8Array {
  const bytes = Buffer.from(hex, 'hex');
  if (bytes.length * 2 === hex.length) return bytes;
  throw fault('invalid_value', `the server gave ${describeValue(hex)} in place of the bytes`);
}
