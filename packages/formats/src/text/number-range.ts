import { MAX_PRECISION, type AtomicType } from '#schema';
import { withoutExponent } from './atoms.js';

/** What a column's numbers need of a type, so that none of them changes. */
export class NumberRange {
  #bits = 32;
  #wholeDigits = 1;
  #scale = 0;
  #isWhole = true;
  #fitsDouble = true;
  #isFinite = true;

  /** Takes a number in its plain spelling. */
  add(text: string): void {
    if (text.length < 10 && /^-?\d+$/.test(text)) {
      this.#wholeDigits = Math.max(this.#wholeDigits, text.length);
      return;
    }
    if (/[Ny]$/.test(text)) {
      this.#isWhole = this.#isFinite = false;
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
  }

  /** Nothing, if no type holds them all. */
  get type(): AtomicType | undefined {
    const precision = this.#wholeDigits + this.#scale;
    if (this.#isWhole && this.#bits <= 64) return { kind: this.#bits === 32 ? 'integer' : 'long' };
    if (!this.#isWhole && this.#fitsDouble) return { kind: 'double' };
    if (!this.#isFinite || precision > MAX_PRECISION) return undefined;
    return { kind: 'decimal', precision, scale: this.#scale };
  }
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
  if (!Number.isFinite(value) || significant.length > 17) return false;
  const mantissaOf = (printed: string): string => printed.replace(/e.*|\D/g, '').replace(/0+$/, '');
  return [value.toExponential(), value.toExponential(significant.length - 1)]
    .map(mantissaOf)
    .includes(significant);
}
