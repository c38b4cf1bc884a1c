import { types } from 'node:util';
import { bytesOf } from '#encoder';
import { describeValue, missingPeer } from '#errors';
import { isOption } from '#option';
import { asJson, checkText, convertParameters, isoOf } from '#sql';
import type { Parameter } from './connection.js';

/** They share no memory with the caller's values. */
export function parametersOf(params: readonly unknown[]): Parameter[] {
  return convertParameters(params, String, parameterOf);
}

/** mysql2 would send a `bigint` as text and a `number` as a double, and MariaDB would compute with doubles. */
export async function withTypes(parameters: readonly Parameter[]): Promise<Parameter[]> {
  if (!parameters.some((one) => typeof one === 'bigint')) return [...parameters];
  const { TypedParameter } = (await import('mysql2').catch(missingPeer('mysql2'))).default;
  return parameters.map((one) => {
    if (typeof one !== 'bigint') return one;
    return one === BigInt.asIntN(64, one)
      ? TypedParameter.BIGINT(one)
      : TypedParameter.NEWDECIMAL(String(one));
  });
}

/** mysql2 would write a `Date` in the process's time zone, and a `Map` as `{}`. */
function parameterOf(value: unknown): Parameter {
  if (value === null || value === undefined) return null;
  if (typeof value === 'string') return checkText(value);
  if (typeof value === 'bigint') return value;
  if (Number.isSafeInteger(value) && !Object.is(value, -0)) return BigInt(value as number);
  if (typeof value === 'boolean' || Number.isFinite(value)) return value;
  if (isOption(value)) return parameterOf(value.toNullable());
  if (types.isAnyArrayBuffer(value)) return parameterOf(new Uint8Array(value));
  if (ArrayBuffer.isView(value)) return Buffer.from(bytesOf(value));
  if (types.isDate(value)) {
    if (/^\d/.test(isoOf(value))) return isoOf(value).replace('T', ' ').slice(0, -1);
    throw new TypeError(`${isoOf(value)} is outside the years 1 to 9999`);
  }
  // In `id IN (?)`, the server would read a list's JSON as the number 0.
  if (Array.isArray(value) || types.isSet(value))
    throw new TypeError('MySQL has no lists; give each item a ?, or pass JSON.stringify(list)');
  if (typeof value === 'number') throw new TypeError(`MySQL has no ${describeValue(value)}`);
  return asJson(value).text;
}
