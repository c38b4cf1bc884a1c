import { DateUnit, Precision, Type, type DataType } from '@uwdata/flechette';
import { MILLIS_PER_DAY, type Column } from '#encoder';
import { decimalColumn } from '../column-ops.js';
import type { ArrowArray, TypeWith } from './arrow-array.js';

export function integersOf(type: DataType, array: ArrowArray): ArrayLike<number | bigint> {
  if (type.typeId !== Type.Int) throw array.broken('its indexes are not integers');
  const kinds = type.signed
    ? { 8: Int8Array, 16: Int16Array, 32: Int32Array, 64: BigInt64Array }
    : { 8: Uint8Array, 16: Uint16Array, 32: Uint32Array, 64: BigUint64Array };
  return array.buffer<ArrayLike<number | bigint>>(kinds[type.bitWidth], array.length);
}

/** An unsigned type is widened, as `sparkTypeOf` says. */
export function importInt(type: TypeWith<typeof Type.Int>, array: ArrowArray): Column {
  const { length } = array;
  const values = integersOf(type, array);
  if (values instanceof BigInt64Array) return { layout: 'long', length, values };
  if (values instanceof BigUint64Array) return decimalColumn(length, (row) => values[row]);
  if (values instanceof Uint32Array) {
    return { layout: 'long', length, values: BigInt64Array.from(values, BigInt) };
  }
  if (values instanceof Uint16Array) {
    return { layout: 'number', length, values: new Int32Array(values) };
  }
  if (values instanceof Uint8Array) {
    return { layout: 'number', length, values: new Int16Array(values) };
  }
  return { layout: 'number', length, values: values as Int8Array | Int16Array | Int32Array };
}

export function importFloat(type: TypeWith<typeof Type.Float>, array: ArrowArray): Column {
  const { length } = array;
  const values =
    type.precision === Precision.DOUBLE
      ? array.buffer(Float64Array, length)
      : type.precision === Precision.SINGLE
        ? array.buffer(Float32Array, length)
        : Float32Array.from(array.buffer(Uint16Array, length), fromHalfFloat);
  return { layout: 'number', length, values };
}

/** IEEE 754 binary16: a sign, five bits of exponent and ten of fraction. */
export function fromHalfFloat(bits: number): number {
  const sign = bits >> 15 ? -1 : 1;
  const exponent = (bits >> 10) & 0x1f;
  const fraction = (bits & 0x3ff) / 0x400;
  if (exponent === 0x1f) return fraction === 0 ? sign * Infinity : NaN;
  return sign * (exponent === 0 ? fraction * 2 ** -14 : (1 + fraction) * 2 ** (exponent - 15));
}

export function importDecimal(type: TypeWith<typeof Type.Decimal>, array: ArrowArray): Column {
  const { length } = array;
  if (type.bitWidth === 32) {
    const values = array.buffer(Int32Array, length);
    return decimalColumn(length, (row) => BigInt(values[row]));
  }
  const words = array.buffer(BigInt64Array, (length * type.bitWidth) / 64);
  if (type.bitWidth === 64) return decimalColumn(length, (row) => words[row]);
  if (type.bitWidth === 128) return { layout: 'decimal', length, values: words };

  return decimalColumn(length, (row) => {
    const [low, high, ...rest] = words.subarray(4 * row, 4 * row + 4);
    if (array.isValid(row) && rest.some((word) => word !== high >> 63n)) {
      throw array.broken('a decimal has more digits than its type');
    }
    return (high << 64n) | BigInt.asUintN(64, low);
  });
}

export function importDate(type: TypeWith<typeof Type.Date>, array: ArrowArray): Column {
  const { length } = array;
  if (type.unit === DateUnit.DAY) {
    return { layout: 'number', length, values: array.buffer(Int32Array, length) };
  }
  return datesOfMillis(array.buffer(BigInt64Array, length), (millis, row) => {
    if (array.isValid(row))
      throw array.broken(`a date64 of ${millis} is not a whole day, as the format requires`);
  });
}

export function datesOfMillis(
  all: BigInt64Array,
  onPartialDay: (millis: bigint, row: number) => void,
): Column {
  const values = Int32Array.from(all, (millis, row) => {
    const days = Number(millis) / MILLIS_PER_DAY;
    if (days !== (days | 0)) onPartialDay(millis, row);
    return days;
  });
  return { layout: 'number', length: values.length, values };
}
