import { cellReader, fault, type Column } from '#encoder';
import { isValid, textReader } from '#formats';
import { isAtomTarget, type AtomTarget, type Target } from '#schema';
import { atomMismatch, documentWriter, hasJson, respellNumbers } from '#sql';
import { atomOf, isIntegral, type MysqlType } from '../column-type.js';
import { holdsDocument } from './decoder.js';
import { exactText } from './rounding.js';

type Writer = (slot: number) => string | null;

export function mismatch(source: Target, type: MysqlType): string | undefined {
  if (holdsDocument(type, source) || (source.kind === 'boolean' && isIntegral(type)))
    return undefined;
  const atom = atomOf(type);
  // Bytes have no one spelling as text.
  if (source.kind === 'binary' && atom.kind !== 'binary') return 'BINARY needs a binary column';
  return atomMismatch(source, atom);
}

/** The SQL that makes a column's value of the text that `cellWriter` gives. */
export function valueSql(type: MysqlType, text: string): string {
  if (type.name === 'bit') return `CAST(${text} AS DECIMAL(20))`;
  // Of a bare parameter that the column's character set lacks, MySQL names neither row nor column.
  if (type.collation?.startsWith('utf8mb4') === false) return `CONCAT(${text})`;
  return atomOf(type).kind === 'binary' ? `UNHEX(${text})` : text;
}

/** Writes each slot as text for `type`. It throws a `Fault` where the server would round. */
export function cellWriter(source: Target, column: Column, type: MysqlType): Writer {
  if (column.layout === 'null') return () => null;
  const text = presentWriter(source, column, type);
  const exact = exactText(isAtomTarget(source) ? source : { kind: 'string' }, type);
  const write = exact ? (slot: number) => exact(text(slot)) : text;
  return column.validity ? (slot) => (isValid(column, slot) ? write(slot) : null) : write;
}

function presentWriter(source: Target, column: Column, type: MysqlType): (slot: number) => string {
  if (holdsDocument(type, source)) {
    const json = documentWriter(source, column);
    if (type.name !== 'json') return json;
    const mayQuote = !hasJson(source) && !(isAtomTarget(source) && source.jsonType);
    return (slot) => withExactNumbers(json(slot), mayQuote);
  }
  const atom = source as AtomTarget;
  const cells = cellReader(atom, column);
  if (atomOf(type).kind === 'binary')
    return (slot) => Buffer.from(cells.read(slot) as Uint8Array | string).toString('hex');
  if (atom.kind === 'boolean' && isIntegral(type)) return (slot) => (cells.read(slot) ? '1' : '0');
  // The server reads a double first, and the shortest text of the largest float is more than that float.
  const isFloating = atom.kind === 'float' && (type.name === 'float' || type.name === 'double');
  if (!isFloating || type.scale !== undefined) return textReader(atom, column);
  return (slot) => (Object.is(cells.read(slot), -0) ? '-0' : String(cells.read(slot)));
}

/**
 * MySQL's JSON keeps a number as 64 bits or as a double. A decimal that neither holds can go in a
 * string, from which it is read again. In a `@json` value, a string would be another value.
 */
function withExactNumbers(json: string, mayQuote: boolean): string {
  if (!/[\d.]{16}|\de[+-]?\d{3}/i.test(json)) return json;
  const digitsOf = (number: string): string =>
    number.replace(/e.*|\D/gi, '').replace(/^0+|0+$/g, '');
  return respellNumbers(json, (token) => {
    const whole = /^-?\d+$/.test(token) ? BigInt(token) : undefined;
    const isKept =
      (whole !== undefined && whole >= -(2n ** 63n) && whole < 2n ** 64n) ||
      digitsOf(String(Number(token))) === digitsOf(token);
    if (isKept) return token;
    if (mayQuote) return `"${token}"`;
    throw fault('inexact', `a JSON column would round ${token} to a double; use a LONGTEXT`);
  });
}
