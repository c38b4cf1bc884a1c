import { MAX_PRECISION, type AtomicType } from '#schema';
import { changesAsDouble, withoutExponent } from './parse.js';

/** What a column's numbers need of a type, so that none of them changes. */
export class NumberRange {
  #bits = 32;
  #wholeDigits = 1;
  #scale = 0;
  #isWhole = true;
  #fitsDouble = true;
  #fitsDecimal = true;

  /** Takes a number in its plain spelling. */
  add(text: string): void {
    if (text.length < 10 && /^-?\d+$/.test(text)) {
      this.#wholeDigits = Math.max(this.#wholeDigits, text.length);
      return;
    }
    if (/[Ny]$/.test(text)) {
      this.#isWhole = this.#fitsDecimal = false;
      return;
    }
    const digits = digitsOf(text);
    this.#wholeDigits = Math.max(this.#wholeDigits, digits.whole.length);
    this.#scale = Math.max(this.#scale, digits.fraction.length);
    this.#isWhole &&= !/[.e]/i.test(text);
    if (this.#isWhole && digits.whole.length <= 20) {
      const value = BigInt(text);
      while (BigInt.asIntN(this.#bits, value) !== value) this.#bits *= 2;
    } else if (this.#isWhole) {
      this.#bits = 128;
    }
    this.#fitsDouble &&= (text.length <= 15 && !/e/i.test(text)) || isDouble(text, digits);
    // No decimal has a negative zero.
    if (!this.#isWhole && Object.is(Number(text), -0)) this.#fitsDecimal = false;
  }

  /** Nothing, if no type holds them all. */
  get type(): AtomicType | undefined {
    const precision = this.#wholeDigits + this.#scale;
    if (this.#isWhole && this.#bits <= 64) return { kind: this.#bits === 32 ? 'integer' : 'long' };
    if (!this.#isWhole && this.#fitsDouble) return { kind: 'double' };
    if (!this.#fitsDecimal || precision > MAX_PRECISION) return undefined;
    return { kind: 'decimal', precision, scale: this.#scale };
  }
}

/** The same for two plain spellings that would be read as the same value. */
export function canonicalNumber(text: string): string {
  if (text.length < 16 && /^-?[1-9]\d*$/.test(text)) return text;
  const value = Number(text);
  if (/[Ny]$/.test(text)) return text;
  if (Object.is(value, -0) && /[.e]/i.test(text)) return '-0';
  if (text.length < 16 && !/e/i.test(text)) return String(value);
  const digits = digitsOf(text);
  if (isDouble(text, digits)) return String(value);
  return `${text.startsWith('-') ? '-' : ''}${digits.whole}.${digits.fraction.replace(/0+$/, '')}`;
}

function digitsOf(text: string): { whole: string; fraction: string } {
  const [whole, fraction = ''] = withoutExponent(text)
    .replace(/^[+-]?0*/, '')
    .split('.');
  return { whole, fraction };
}

/** Whether the text is how a double is printed: in its shortest form, or to some number of digits. */
function isDouble(text: string, { whole, fraction }: ReturnType<typeof digitsOf>): boolean {
  const value = Number(text);
  const significant = (whole + fraction).replace(/^0+|0+$/g, '');
  if (significant === '') return true;
  if (!Number.isFinite(value) || significant.length > 17 || changesAsDouble(text)) return false;
  const mantissaOf = (printed: string): string => printed.replace(/e.*|\D/g, '').replace(/0+$/, '');
  return [value.toExponential(), value.toExponential(significant.length - 1)]
    .map(mantissaOf)
    .includes(significant);
}
