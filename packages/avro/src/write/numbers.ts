// Writes a number or a time to a schema that has less room for it than its type: exactly, or not at all.
import { fault, formatMoment, formatUnscaled, unscaledOf, type Fault } from '#encoder';
import { timeUnitOf, type AtomLayout } from '#formats';
import { formatType, type DataType } from '#schema';
import { output } from './message.js';

const BITS: Partial<Record<DataType['kind'], number>> = { byte: 8, short: 16, integer: 32 };

const MICROS_PER_TICK = { ms: 1000n, us: 1n, day: 86_400_000_000n };

function inexact(value: string | number, what: string): Fault {
  return fault('inexact', `the schema's ${what} cannot hold ${value} exactly; round it first`);
}

function outOfRange(value: string, what: string): Fault {
  return fault('out_of_range', `${value} is out of the range of the schema's ${what}`);
}

/** For the unscaled values of a decimal of this scale, which for integers is 0. */
export function unscaledWriter(layout: AtomLayout, scale: number): (unscaled: bigint) => void {
  const { avro, type } = layout;
  const shift = (type.kind === 'decimal' ? type.scale : 0) - scale;
  const factor = 10n ** BigInt(Math.abs(shift));
  const limit =
    type.kind === 'decimal'
      ? 10n ** BigInt(type.precision)
      : 2n ** BigInt((BITS[type.kind] ?? 64) - 1);
  const least = type.kind === 'decimal' ? 1n - limit : -limit;
  const size = avro.kind === 'fixed' ? avro.size : undefined;
  const shown = (unscaled: bigint): string =>
    formatUnscaled(unscaled, { kind: 'decimal', precision: Infinity, scale });

  return (unscaled) => {
    if (shift < 0 && unscaled % factor !== 0n) throw inexact(shown(unscaled), formatType(type));
    const value = shift < 0 ? unscaled / factor : unscaled * factor;
    if (value < least || value >= limit) throw outOfRange(shown(unscaled), formatType(type));
    if (type.kind === 'decimal') output.decimal(value, size);
    else output.long(value);
  };
}

export function numberWriter(layout: AtomLayout): (value: number) => void {
  const { type } = layout;
  if (type.kind === 'float') {
    return (value) => {
      if (!Object.is(Math.fround(value), value)) {
        const message = `the schema's FLOAT cannot hold ${value} exactly`;
        throw fault('inexact', `${message}; declare the field Float, which rounds`);
      }
      output.float(value);
    };
  }
  const scale = type.kind === 'decimal' ? type.scale : 0;
  const write = unscaledWriter(layout, scale);
  const holdsInts = type.kind === 'integer' || type.kind === 'long';
  return (value) => {
    if (holdsInts && (value | 0) === value) return output.int(value);
    // Past this, `toFixed` gives an exponent.
    if (!(Math.abs(value) < 1e21)) throw outOfRange(String(value), formatType(type));
    const text = value.toFixed(scale);
    if (Number(text) !== value) throw inexact(value, formatType(type));
    write(unscaledOf(text));
  };
}

export function microsWriter({ avro }: AtomLayout): (micros: bigint) => void {
  const unit = timeUnitOf(avro) ?? 'day';
  const what = String(avro.attributes.logicalType);
  return (micros) => {
    if (unit !== 'ns' && micros % MICROS_PER_TICK[unit] !== 0n)
      throw inexact(timeText(micros), what);
    const ticks = unit === 'ns' ? micros * 1000n : micros / MICROS_PER_TICK[unit];
    if (BigInt.asIntN(64, ticks) !== ticks) throw outOfRange(timeText(micros), what);
    output.long(ticks);
  };
}

function timeText(micros: bigint): string {
  const rest = ((micros % 1000n) + 1000n) % 1000n;
  return formatMoment(Number((micros - rest) / 1000n), Number(rest));
}
