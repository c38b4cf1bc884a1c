import type { Wrapper } from '../containers/wrapping.js';
import { expected, fault, threw } from '../fault.js';
import { outlineOf } from '../json/candidates.js';
import { isArray, isPlainObject } from '../objects.js';
import { resolved, type BeanShape, type CodecShape } from '../shape.js';

// The only places where an encoder calls the user's code, and so where exceptions become faults.

type Setter = (bean: unknown, fields: unknown) => unknown;

export function beanWrapper({ name, access }: BeanShape): Wrapper {
  const { isInstance, fieldsOf, create, set = {} } = access;
  const setters = Object.entries<Setter>(set);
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
    wrap(fields) {
      let at = -1;
      try {
        const bean = create(fields);
        for (at = 0; at < setters.length; at++) setters[at][1](bean, fields);
        if (bean !== null && bean !== undefined) return bean;
      } catch (error) {
        throw at < 0
          ? threw(`creating ${name}`, error)
          : threw('its setter', error, [setters[at][0]]);
      }
      throw fault('invalid_value', `the create of ${name} returned nothing`);
    },
  };
}

const STORED_AS_INSTANCES = ['date', 'binary', 'map', 'set', 'bean'];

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
        ? input !== null &&
          !isArray(input) &&
          !isPlainObject(input) &&
          !STORED_AS_INSTANCES.includes(resolved(of).kind)
        : typeof input !== outlineOf(of).kind && comesBack(input),
    confirm(input, parsed) {
      if (Object.getPrototypeOf(input) === Object.getPrototypeOf(parsed)) return;
      throw expected(`a value of ${name}, or its JSON`, input);
    },
  };
}
