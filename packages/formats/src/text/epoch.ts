import { checkRange, fault, formatMoment } from '#encoder';
import { markShownBy, plainNumber, type DecimalMark } from './numbers.js';
import { withoutExponent } from './parse.js';

/** For each `timestampFormat` that is a count since 1970: its decimals down to a nanosecond. */
export const EPOCH_DECIMALS: ReadonlyMap<string | undefined, number> = new Map([
  ['epochSeconds', 9],
  ['epochMillis', 6],
]);

/** Today lies past this if milliseconds are taken for seconds, or microseconds for milliseconds. */
const YEAR_10000 = Date.UTC(10_000, 0);

export const EPOCH_REMEDY = 'set timestampFormat to "epochSeconds" or "epochMillis"';

/**
 * A count since 1970 as an ISO time without its zone, or nothing if the text is no number. It goes
 * by the digits, since a double would lose some.
 */
export function epochTime(
  text: string,
  decimals: number,
  mark: DecimalMark | undefined,
): string | undefined {
  const plain = plainDigits(text, mark);
  const parts = plain === undefined ? null : /^([+-]?)(\d*)\.?(\d*)$/.exec(withoutExponent(plain));
  if (!parts) return undefined;
  const [, sign, whole, fraction] = parts;
  // Digits past the nanosecond are kept as one odd nanosecond, so that an exact type refuses them.
  const rest = /[1-9]/.test(fraction.slice(decimals)) ? 1n : 0n;
  const size = BigInt(whole + fraction.slice(0, decimals).padEnd(decimals, '0')) | rest;
  const nanos = sign === '-' ? -size : size;
  const ofMilli = ((nanos % 1_000_000n) + 1_000_000n) % 1_000_000n;
  const millis = checkRange(Number((nanos - ofMilli) / 1_000_000n));
  if (millis >= YEAR_10000)
    throw fault('out_of_range', `${text} would be after the year 9999; is it in a finer unit?`);
  const ofMicro = String(ofMilli % 1000n).padStart(3, '0');
  return formatMoment(millis, Number(ofMilli / 1000n)) + ofMicro;
}

function plainDigits(text: string, mark: DecimalMark | undefined): string | undefined {
  if (/^-?\d+$/.test(text)) return text;
  const shown = mark ?? markShownBy(text);
  if (shown === 'either' && text.includes(',')) return undefined;
  return plainNumber(text, shown === ',' ? ',' : '.');
}
