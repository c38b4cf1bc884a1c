import { fault } from '../fault.js';
import { setOwn } from '../objects.js';

/** A string or a number. */
const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

/** `JSON.parse`, except that an integer which it would round becomes a bigint. */
export function parseText(text: string): unknown {
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch (error) {
    throw fault('invalid_value', `the text is not JSON: ${(error as SyntaxError).message}`);
  }
  if (!/(?<![\d."])\d{16}/.test(text)) return json;

  const isRounded = (token: string): boolean =>
    /^-?\d{16,}$/.test(token) && String(Number(token)) !== token;
  const quoted = text.replace(TOKEN, (token) => (isRounded(token) ? `"${token}"` : token));
  // Where the two readings differ, the second has the digits.
  const root = { json };
  const pairs: [object, object][] = [[root, { json: JSON.parse(quoted) as unknown }]];
  for (const [rounded, exact] of pairs) {
    for (const [key, value] of Object.entries(rounded) as [string, unknown][]) {
      const other = (exact as Record<string, unknown>)[key];
      if (typeof value === 'object' && value !== null) pairs.push([value, other as object]);
      else if (typeof value !== typeof other) setOwn(rounded, key, BigInt(other as string));
    }
  }
  return root.json;
}
