import type { JsonValue, Literal } from '#encoder';
import { array, between, object, type Code } from './layout.js';

// Every name and value from the user's source passes through here on its way into code.

const PLAIN_KEY = /^[A-Za-z_$][\w$]*$/;

/** Line separators, direction marks and other characters that hide in an editor. */
const INVISIBLE = /[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu;

export function quote(text: string): string {
  const body = JSON.stringify(text)
    .slice(1, -1)
    .replace(/\\"|\\.|'/g, (match) => (match === '\\"' ? '"' : match === "'" ? "\\'" : match))
    .replace(INVISIBLE, (character) => `\\u{${(character.codePointAt(0) ?? 0).toString(16)}}`);
  return `'${body}'`;
}

export function literalCode(value: Literal | null): string {
  if (typeof value === 'string') return quote(value);
  if (typeof value === 'bigint') return `${value}n`;
  return Object.is(value, -0) ? '-0' : String(value);
}

/** A key in an object literal, where a plain `__proto__` would set the prototype. */
export function keyCode(key: string): string {
  return key === '__proto__' ? `[${quote(key)}]` : PLAIN_KEY.test(key) ? key : quote(key);
}

export function entry(key: string, value: Code): Code {
  return between(`${keyCode(key)}: `, value);
}

/** `target.key`, or `target['key']`. */
export function member(target: string, key: string): string {
  return PLAIN_KEY.test(key) && key !== '__proto__'
    ? `${target}.${key}`
    : `${target}[${quote(key)}]`;
}

export function jsonCode(value: JsonValue): Code {
  if (typeof value !== 'object' || value === null) return literalCode(value);
  if (Array.isArray(value)) return array(value.map(jsonCode));
  return object(Object.entries(value).map(([key, item]) => entry(key, jsonCode(item))));
}
