// The text of a JSON column.
import { fault, type Column } from '#encoder';
import { jsonWriter, textReader } from '#formats';
import { holdsJson, isAtomTarget, isText, type Target } from '#schema';

/** A string or a number. */
const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

export function respellNumbers(json: string, respell: (number: string) => string): string {
  return json.replace(TOKEN, (token) => (token.startsWith('"') ? token : respell(token)));
}

/** A server may spell 1e21 with all of its zeros, which in a `@json` value would pass for a bigint. */
export function withExponents(json: string): string {
  if (!/\d{22}/.test(json)) return json;
  return respellNumbers(json, (token) => {
    if (!/^-?\d{22,}$/.test(token)) return token;
    const short = String(Number(token));
    const digits = short.replace(/e.*|\./g, '');
    return digits.padEnd(token.length, '0') === token ? short : token;
  });
}

/** Writes each slot as the value of a JSON column. */
export function documentWriter(source: Target, column: Column): (slot: number) => string {
  if (isAtomTarget(source) && source.jsonType) return textReader(source, column);
  const write = jsonWriter(source, column);
  const isString = isAtomTarget(source) && isText(source) && !holdsJson(source);
  return isString ? (slot) => withoutDocument(write(slot)) : write;
}

/** Text that is a JSON object or array, as that of a JSON column is, may be meant as one. */
function withoutDocument(quoted: string): string {
  if (!/^"(?:\s|\\[nrt])*[[{]/.test(quoted)) return quoted;
  try {
    JSON.parse(JSON.parse(quoted) as string);
  } catch {
    return quoted;
  }
  const remedy = 'parse it into a @json field, or tag the string @json to store it as a string';
  throw fault('invalid_value', `the string holds JSON, which could be stored two ways; ${remedy}`);
}
