// What the parameters of a query have in common.
import { types } from 'node:util';
import { describeValue } from '#errors';
import { isOption } from '#option';

/** Copies each with `convert`, whose `TypeError` gains the name that `nameOf` gives to a position from 1. */
export function convertParameters<P>(
  params: readonly unknown[],
  nameOf: (position: number) => string,
  convert: (value: unknown) => P,
): P[] {
  if (!Array.isArray(params))
    throw new TypeError(`params must be an array, not ${describeValue(params)}`);
  return Array.from(params, (param, at) => {
    try {
      return convert(param);
    } catch (cause) {
      if (!(cause instanceof TypeError)) throw cause;
      const message = `the parameter ${nameOf(at + 1)} cannot be sent: ${cause.message}`;
      throw new TypeError(message, { cause });
    }
  });
}

export function checkText(text: string): string {
  if (text.isWellFormed()) return text;
  throw new TypeError(`${describeValue(text)} has a lone surrogate`);
}

/** A URL or a decimal class gives a string, which is then its `text` without the quotes. */
export function asJson(value: unknown): { json: string; text: string } {
  const json = JSON.stringify(value, jsonPart);
  return { json, text: json.startsWith('"') ? checkText(JSON.parse(json) as string) : json };
}

export function isoOf(date: Date): string {
  if (Number.isNaN(date.getTime())) throw new TypeError('it has an invalid Date');
  return date.toISOString();
}

/** For `JSON.stringify`, which writes null or `{}` for what it does not know. */
function jsonPart(this: Record<string, unknown>, key: string, value: unknown): unknown {
  const given = isOption(this[key]) ? this[key].toNullable() : this[key];
  if (types.isDate(given)) return isoOf(given);
  if (types.isSet(value)) return [...value];
  if (types.isMap(value)) return objectOf(value);
  if (hasJsonForm(value)) return value;
  const remedy = ArrayBuffer.isView(value)
    ? 'pass an array of its numbers, or its bytes as a Uint8Array of their own'
    : 'convert it to a string or a plain object';
  throw new TypeError(`${describeValue(value)} has no exact form as JSON; ${remedy}`);
}

function objectOf(map: ReadonlyMap<unknown, unknown>): object {
  const keys = [...map.keys()];
  const hasPlainKeys = keys.every((key) => ['string', 'number', 'bigint'].includes(typeof key));
  if (hasPlainKeys && new Set(keys.map(String)).size === map.size)
    return Object.fromEntries(map as ReadonlyMap<string, unknown>);
  throw new TypeError("a Map's keys must be strings or numbers that differ as text");
}

function hasJsonForm(value: unknown): boolean {
  if (typeof value === 'number') return Number.isFinite(value);
  if (typeof value !== 'object') return ['string', 'boolean', 'undefined'].includes(typeof value);
  if (value === null || Array.isArray(value)) return true;
  if (ArrayBuffer.isView(value) || types.isNativeError(value)) return false;
  // An instance without properties, such as a RegExp or a Promise, keeps its state in internal slots.
  const prototype = Object.getPrototypeOf(value) as object | null;
  return Object.keys(value).length > 0 || !prototype || !Object.getPrototypeOf(prototype);
}
