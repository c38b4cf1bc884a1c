import type { Wrapper } from '../containers/wrapping.js';
import { expected, fault, threw } from '../fault.js';
import { outlineOf } from '../json/candidates.js';
import { isArray, isBytes, isDate, isMap, isPlainObject, isSet } from '../objects.js';
import { resolved, type BeanShape, type CodecShape, type Shape } from '../shape.js';
import { rebuilder, type Rebuild } from './rebuild.js';

// An encoder calls the user's code only from this folder, where exceptions become faults.

export function beanWrapper(shape: BeanShape): Omit<Wrapper, 'wrap'> & { wrap: Rebuild } {
  const { name } = shape;
  const { isInstance, fieldsOf } = shape.access;
  return {
    isWrapped: isInstance,
    unwrap(bean) {
      if (typeof bean !== 'object' || bean === null) throw expected(`an instance of ${name}`, bean);
      try {
        return fieldsOf(bean);
      } catch (error) {
        // A class without methods can be stood in for by any object, so this is asked only now.
        throw isInstance(bean)
          ? threw(`a getter of ${name}`, error)
          : expected(`an instance of ${name}`, bean);
      }
    },
    wrap: rebuilder(shape),
  };
}

/** Whether an object is in the own form of what a codec stores: a `Date` for a date, say. */
function isStoredForm(stored: Shape, input: object): boolean {
  const shape = resolved(stored);
  if (shape.kind === 'bean') return shape.access.isInstance(input);
  const tests: Partial<Record<Shape['kind'], (value: unknown) => boolean>> = {
    date: isDate,
    binary: isBytes,
    adapted: (value) => ArrayBuffer.isView(value),
    map: isMap,
    set: isSet,
  };
  return tests[shape.kind]?.(input) ?? false;
}

export function codecWrapper({ name, of, codec }: CodecShape): Wrapper {
  const call = (direction: 'encode' | 'decode', argument: unknown): unknown => {
    let result: unknown;
    try {
      result = codec()[direction](argument);
    } catch (error) {
      throw threw(`the ${direction} of ${name}`, error);
    }
    if (result !== null && result !== undefined) return result;
    throw fault('invalid_value', `the ${direction} of ${name} returned ${String(result)}`);
  };

  const comesBack = (primitive: unknown): boolean => {
    try {
      return call('decode', call('encode', primitive)) === primitive;
    } catch {
      return false;
    }
  };

  return {
    unwrap(value) {
      if (value === null || value === undefined) throw expected(`a value of ${name}`, value);
      return call('encode', value);
    },
    wrap: (stored) => call('decode', stored),
    // A codec has no test for its type. An instance of some class is taken to be one, and is
    // accepted if it comes back as an instance of the same class.
    isWrapped: (input) =>
      typeof input === 'object'
        ? input !== null && !isArray(input) && !isPlainObject(input) && !isStoredForm(of, input)
        : typeof input !== outlineOf(of).kind && comesBack(input),
    confirm(input, parsed) {
      if (Object.getPrototypeOf(input) === Object.getPrototypeOf(parsed)) return;
      throw expected(`a value of ${name}, or its JSON`, input);
    },
  };
}
