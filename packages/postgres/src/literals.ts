// The text forms of "Array Input and Output Syntax", "Binary Data Types" and "Date/Time Types".
import { respellNumbers } from '#sql';

export type ArrayText = string | null | ArrayText[];

export function parseArray(text: string): ArrayText[] {
  const stack: ArrayText[][] = [[]];
  // Bounds such as `[0:2]=` may come first.
  for (const [token] of text
    .slice(text.indexOf('{'))
    .matchAll(/[{}]|"[^"\\]*(?:\\[^][^"\\]*)*"|[^{},"]+/g)) {
    const items = stack[stack.length - 1];
    if (token === '{') items.push((stack[stack.length] = []));
    else if (token === '}') stack.pop();
    else if (token.startsWith('"')) items.push(token.slice(1, -1).replace(/\\([^])/g, '$1'));
    else items.push(token === 'NULL' ? null : token);
  }
  return stack[0][0] as ArrayText[];
}

export function quoteItem(text: string): string {
  return `"${text.replace(/["\\]/g, '\\$&')}"`;
}

export function parseBytea(text: string): Uint8Array {
  if (text.startsWith('\\x')) return Buffer.from(text.slice(2), 'hex');
  const unescape = (_: string, octal: string): string =>
    octal === '\\' ? octal : String.fromCharCode(parseInt(octal, 8));
  return Buffer.from(text.replace(/\\(\\|\d{3})/g, unescape), 'latin1');
}

/** A date or a time that is after, or before, all others. */
export const INFINITY = /^-?infinity$/;

/** ISO 8601 counts a year 0, and gives a sign to years outside 0000 to 9999. */
export function withIsoYear(text: string): string {
  const [, digits, rest, era] = /^(\d{4,})(-.*?)( BC)?$/.exec(text) ?? [];
  if (!digits || (!era && digits.length === 4)) return text;
  const year = era ? 1 - Number(digits) : Number(digits);
  return `${year < 0 ? '-' : '+'}${String(Math.abs(year)).padStart(6, '0')}${rest}`;
}

export function withPostgresYear(iso: string): string {
  const [, digits, rest] = /^([+-]?\d+)(.*)$/.exec(iso) ?? [];
  const year = Number(digits);
  return `${String(year > 0 ? year : 1 - year).padStart(4, '0')}${rest}${year > 0 ? '' : ' BC'}`;
}

/** jsonb has no negative zero, so that is a string, as NaN is. */
export function withSignedZeros(json: string): string {
  if (!json.includes('-0.0')) return json;
  return respellNumbers(json, (token) => (token === '-0.0' ? '"-0.0"' : token));
}
