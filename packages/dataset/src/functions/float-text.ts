// A FLOAT or a DOUBLE as text, with the fewest digits that tell it from its neighbours. The notation
// is Java's: plain from 0.001 up to ten million, and otherwise as in 1.0E7.
import { DOUBLE } from '../plan/node.js';
import type { Call } from './entry.js';

/** How many digits after the first are tried. With fewer, the rest would only be zeros. */
const PLACES = { float: [5, 6, 7, 8], double: [14, 15, 16] };

function isPlain(x: string): string {
  return `${x} = 0 OR (abs(${x}) >= 1e-3 AND abs(${x}) < 1e7)`;
}

/** Before Java 19, a large or a small number may be printed with needless digits. */
export function sparkFloatText(x: string, { operands: [{ type }], tryCast }: Call): string {
  const own = `CAST(${x} AS STRING)`;
  const tries = PLACES[type.kind === 'float' ? 'float' : 'double'].map((places) => {
    const text = `format_string('%.${places}E', ${x})`;
    const tidy = String.raw`regexp_replace(${text}, r'(\.\d+?)0*E\+?(-?)0*(?=\d)', '$1E$2')`;
    return `WHEN ${tryCast(text, type)} = ${x} AND length(${tidy}) < length(${own}) THEN ${tidy}`;
  });
  return `CASE WHEN ${isPlain(x)} THEN ${own} ${tries.join(' ')} ELSE ${own} END`;
}

export function duckdbFloatText(x: string, call: Call): string {
  const { cast, operands } = call;
  const [{ type }] = operands;
  // DuckDB prints a double with the fewest digits, but not a float.
  const tries = PLACES.float.map((places) => {
    const text = `format('{:.${places}e}', ${cast(x, DOUBLE)})`;
    return `WHEN ${call.tryCast(text, type)} = ${x} THEN ${text}`;
  });
  const shortest = type.kind === 'float' ? cast(`CASE ${tries.join(' ')} END`, DOUBLE) : x;
  const words = ['NaN', 'Infinity', '-Infinity'].map(
    (word) => `WHEN ${x} = ${cast(`'${word}'`, type)} THEN '${word}'`,
  );
  const printed = `CASE WHEN ${isPlain('shown')} THEN CAST(shown AS VARCHAR) ELSE ${scientific('shown')} END`;
  return `CASE ${words.join(' ')} ELSE list_transform([${shortest}], lambda shown: ${printed})[1] END`;
}

/** From DuckDB's own text, which is either `0.0001` or `1e+21`. */
function scientific(x: string): string {
  const text = `CAST(abs(${x}) AS VARCHAR)`;
  const mantissa = `split_part(${text}, 'e', 1)`;
  const all = `replace(${mantissa}, '.', '')`;
  const digits = `trim(${all}, '0')`;
  const exponent = [
    `coalesce(TRY_CAST(split_part(${text}, 'e', 2) AS INT), 0)`,
    `+ length(split_part(${mantissa}, '.', 1)) - 1`,
    `- (length(${all}) - length(ltrim(${all}, '0')))`,
  ].join(' ');
  const sign = `CASE WHEN ${x} < 0 THEN '-' ELSE '' END`;
  const fraction = `coalesce(nullif(substring(${digits}, 2), ''), '0')`;
  return `${sign} || left(${digits}, 1) || '.' || ${fraction} || 'E' || (${exponent})`;
}
