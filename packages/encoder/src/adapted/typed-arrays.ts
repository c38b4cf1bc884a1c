import type { Wrapper } from '../containers/wrapping.js';
import { collect, expected } from '../fault.js';
import { hasTag } from '../objects.js';
import type { LeafShape } from '../shape.js';

/** What each typed array's items are stored as. Spark has no unsigned types, so those are widened. */
export const TYPED_ARRAY_ITEMS = {
  Int8Array: { kind: 'tinyInt' },
  Int16Array: { kind: 'smallInt' },
  Int32Array: { kind: 'int' },
  BigInt64Array: { kind: 'bigint' },
  Float32Array: { kind: 'float' },
  Float64Array: { kind: 'double' },
  Uint8ClampedArray: { kind: 'smallInt' },
  Uint16Array: { kind: 'int' },
  Uint32Array: { kind: 'safeInt' },
  BigUint64Array: { kind: 'decimal', precision: 20, scale: 0 },
} as const satisfies Record<string, LeafShape>;

export type TypedArrayName = keyof typeof TYPED_ARRAY_ITEMS;

/** The largest item of each array whose column can hold more, and less than zero. */
export const UNSIGNED_MAX: Partial<Record<string, number | bigint>> = {
  Uint8ClampedArray: 0xff,
  Uint16Array: 0xffff,
  Uint32Array: 0xffff_ffff,
  BigUint64Array: 0xffff_ffff_ffff_ffffn,
};

export function isTypedArrayName(name: string): name is TypedArrayName {
  return Object.hasOwn(TYPED_ARRAY_ITEMS, name);
}

export function checkTypedArray(value: unknown, name: TypedArrayName): ArrayBufferView {
  if (ArrayBuffer.isView(value) && hasTag(value, name)) return value;
  throw expected(`${name.startsWith('I') ? 'an' : 'a'} ${name}`, value);
}

/** Between a typed array and a plain one of its items. */
export function typedArrayWrapper(name: TypedArrayName): Wrapper {
  const Type = globalThis[name] as new (items: readonly unknown[]) => ArrayBufferView;
  const max = UNSIGNED_MAX[name];
  const isDecimal = name === 'BigUint64Array';
  // A typed array would wrap or clamp an item that is out of its range.
  const inRange = (item: number | bigint): number | bigint => {
    if (max === undefined || (item >= 0 && item <= max)) return item;
    throw expected(`a whole number from 0 to ${max}`, item, 'out_of_range');
  };
  return {
    isWrapped: (input) => ArrayBuffer.isView(input),
    unwrap(value) {
      const items = Array.from(checkTypedArray(value, name) as unknown as ArrayLike<unknown>);
      return isDecimal ? items.map(String) : items;
    },
    wrap(plain) {
      const items = plain as number[];
      if (max === undefined) return new Type(items);
      return new Type(
        collect(items.length, (at) => inRange(isDecimal ? BigInt(items[at]) : items[at])),
      );
    },
  };
}
