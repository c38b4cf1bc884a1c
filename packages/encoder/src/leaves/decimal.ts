import { describeValue } from '#errors';
import { formatType, type DecimalType } from '#schema';
import { withLayout, type Column } from '../columns/column.js';
import { FixedWriter } from '../columns/writers.js';
import { expected, fault } from '../fault.js';
import { sameInEveryForm, storedAs, type Leaf } from './leaf.js';

const DECIMAL_TEXT = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?$/;

/** Spells a decimal with exactly `scale` fraction digits. It adds and drops only zeros. */
export function checkDecimal(value: unknown, type: DecimalType): string {
  const parts = typeof value === 'string' ? DECIMAL_TEXT.exec(value) : null;
  if (!parts) {
    const code = typeof value === 'string' ? 'invalid_value' : 'wrong_type';
    throw expected('a decimal as a string, such as "19.90"', value, code);
  }
  const [, sign, padded, digits = ''] = parts;
  const whole = padded.replace(/^0+/, '');
  const { precision, scale } = type;
  if (whole.length > precision - scale) {
    const limit = `${formatType(type)} allows ${precision - scale}`;
    const found = `${describeValue(value)} has ${whole.length} digits before the point`;
    throw fault('out_of_range', `${found}, and ${limit}`);
  }
  if (/[1-9]/.test(digits.slice(scale))) {
    const found = `${describeValue(value)} has more digits after the point`;
    throw fault('inexact', `${found} than the ${scale} of ${formatType(type)}; round it first`);
  }
  const fraction = digits.slice(0, scale).padEnd(scale, '0');
  const isNegative = sign === '-' && /[1-9]/.test(whole + fraction);
  return `${isNegative ? '-' : ''}${whole || '0'}${scale === 0 ? '' : '.'}${fraction}`;
}

/** The digits of a checked decimal as a whole number: 1990 for "19.90". */
export function unscaledOf(text: string): bigint {
  return BigInt(text.replace('.', ''));
}

export function formatUnscaled(unscaled: bigint, type: DecimalType): string {
  const { precision, scale } = type;
  const digits = (unscaled < 0n ? -unscaled : unscaled).toString();
  const padded = digits.padStart(scale + 1, '0');
  const magnitude = scale === 0 ? padded : `${padded.slice(0, -scale)}.${padded.slice(-scale)}`;
  const text = unscaled < 0n ? `-${magnitude}` : magnitude;
  if (digits.length <= precision) return text;
  throw fault('out_of_range', `${text} has more digits than ${formatType(type)} allows`);
}

class DecimalWriter extends FixedWriter<BigInt64Array> {
  readonly #type: DecimalType;

  constructor(capacity: number, type: DecimalType) {
    super(new BigInt64Array(capacity * 2));
    this.#type = type;
  }

  write(value: unknown): void {
    const unscaled = unscaledOf(checkDecimal(value, this.#type));
    const low = this.claim();
    const high = this.claim();
    this.values[low] = unscaled;
    this.values[high] = unscaled >> 64n;
  }

  override pad(): void {
    this.claim();
    this.claim();
  }

  override finish(): Column {
    const values = this.values.subarray(0, this.length);
    return { layout: 'decimal', length: this.length / 2, values };
  }
}

export function decimalLeaf(precision: number, scale: number): Leaf {
  const type: DecimalType = { kind: 'decimal', precision, scale };
  return {
    type,
    ...sameInEveryForm((value) => checkDecimal(value, type)),
    writer: (capacity) => new DecimalWriter(capacity, type),
    reader(column) {
      const { values } = withLayout(column, 'decimal');
      return {
        read(index) {
          const low = BigInt.asUintN(64, values[2 * index]);
          return formatUnscaled((values[2 * index + 1] << 64n) | low, type);
        },
      };
    },
    ...storedAs(
      'decimal',
      (value) => unscaledOf(checkDecimal(value, type)),
      (unscaled) => formatUnscaled(unscaled, type),
    ),
  };
}
