import type { Wrapper } from '../containers/wrapping.js';
import { expected, fault } from '../fault.js';
import { isArray } from '../objects.js';
import type { AdaptedShape, TupleShape } from '../shape.js';
import { isTypedArrayName, typedArrayWrapper } from './typed-arrays.js';

export function adapterOf(shape: AdaptedShape): Wrapper {
  if (isTypedArrayName(shape.type)) return typedArrayWrapper(shape.type);
  switch (shape.type) {
    case 'Buffer':
      return BUFFER;
    case 'numberKey':
      return NUMBER_KEY;
    case 'nonEmpty':
      return nonEmptyWrapper(shape.minLength);
    case 'partialTuple':
      return partialTupleWrapper(shape.minLength, (shape.of as TupleShape).items.length);
  }
}

/** Only a program that has Node's types can ask for a `Buffer`. */
declare const Buffer: { from(memory: ArrayBufferLike, start: number, length: number): Uint8Array };

const BUFFER: Wrapper = {
  isWrapped: () => false,
  unwrap: (value) => value,
  wrap(plain) {
    // The bytes are already a copy.
    const { buffer, byteOffset, length } = plain as Uint8Array;
    return Buffer.from(buffer, byteOffset, length);
  },
};

/** An object's keys are strings, also where its type says that they are numbers. */
const NUMBER_KEY: Wrapper = {
  isWrapped: () => true,
  unwrap(key) {
    // "01" and "1.0" would come back as "1".
    if (String(Number(key)) === key) return Number(key);
    throw expected('a number, spelt as JavaScript prints it', key, 'invalid_value');
  },
  wrap(number) {
    if (!Object.is(number, -0)) return String(number);
    throw fault('inexact', "-0 would become 0 as an object's key; declare the field a Map");
  },
};

function nonEmptyWrapper(minLength: number): Wrapper {
  const check = (value: unknown): unknown => {
    if (isArray(value) && value.length >= minLength) return value;
    const code = isArray(value) ? 'invalid_value' : 'wrong_type';
    throw expected(`an array of at least ${minLength}`, value, code);
  };
  return { isWrapped: () => true, wrap: check, unwrap: check };
}

function partialTupleWrapper(minLength: number, maxLength: number): Wrapper {
  return {
    isWrapped: () => true,
    unwrap(value) {
      if (!isArray(value) || value.length < minLength || value.length > maxLength) {
        throw expected(`an array of ${minLength} to ${maxLength}`, value);
      }
      return Array.from({ length: maxLength }, (_, at) => value[at]);
    },
    wrap: (items) => (items as unknown[]).slice(0, presentLength(items as unknown[], minLength)),
  };
}

/** The length of a tuple without the optional members that are absent at its end. */
export function presentLength(items: readonly unknown[], minLength: number): number {
  return Math.max(minLength, items.findLastIndex((item) => item !== undefined) + 1);
}
