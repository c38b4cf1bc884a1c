import { describeValue } from '#errors';
import { Fault, fault, threw } from '../fault.js';
import { isDate } from '../objects.js';
import type { BeanAccess, BeanShape } from '../shape.js';
import { isSame } from './same.js';

type Fields = Readonly<Record<string, unknown>>;
type Setter = (bean: unknown, fields: Fields) => unknown;

/** Makes an instance of a class from its fields. The `missing` ones are left to the class. */
export type Rebuild = (fields: unknown, missing?: Keys) => unknown;

type Keys = readonly string[];

const NONE: Keys = [];

export function rebuilder({ name, access }: BeanShape): Rebuild {
  const { isInstance, fieldsOf, create, set, repair } = access as BeanAccess<unknown, Fields>;
  const setters = Object.entries(set ?? {}) as [string, Setter][];
  const repairs = new Map([...setters, ...(Object.entries(repair ?? {}) as [string, Setter][])]);

  const read = (bean: unknown): Fields => {
    try {
      return fieldsOf(bean);
    } catch (error) {
      throw threw(`a getter of ${name}`, error);
    }
  };

  const apply = (key: string, setter: Setter, bean: unknown, fields: Fields): unknown => {
    let result: unknown;
    try {
      result = setter(bean, fields);
    } catch (error) {
      throw threw('its setter', error, [key]);
    }
    // The setter of an immutable class leaves the instance as it is, and returns another.
    const isOther = repair && result !== bean && result !== fields[key] && isInstance(result);
    return isOther && !isSame(read(bean)[key], fields[key]) ? result : bean;
  };

  const make = (fields: Fields, missing = NONE): unknown => {
    let bean: unknown;
    try {
      bean = create(fields);
    } catch (error) {
      throw threw(`creating ${name}`, error);
    }
    if (bean === null || bean === undefined) {
      throw fault('invalid_value', `the create of ${name} returned nothing`);
    }
    for (const [key, setter] of setters)
      if (!missing.includes(key)) bean = apply(key, setter, bean, fields);
    return bean;
  };

  /** An instance, and the fields that it does not give back even when they are set again. */
  const attempt = (
    fields: Fields,
    missing = NONE,
  ): { bean: unknown; given: Fields; changed: string[] } => {
    let bean = make(fields, missing);
    let given = read(bean);
    const changed = changedKeys(fields, given, missing);
    if (changed.length === 0 || Object.isFrozen(bean)) return { bean, given, changed };
    for (const key of changed) {
      const setter = repairs.get(key);
      if (setter) bean = apply(key, setter, bean, fields);
    }
    given = read(bean);
    return { bean, given, changed: changedKeys(fields, given, missing) };
  };

  /** A setter that leaves a field at its default has not tidied a value, unless that was blank. */
  const isIgnored = (key: string, fields: Fields, given: Fields): boolean => {
    const value = fields[key] ?? '';
    const isBlank = typeof value === 'string' && value.trim() === '';
    if (isBlank || !setters.some(([name]) => name === key)) return false;
    try {
      return isSame(fieldsOf(create(fields))[key], given[key]);
    } catch {
      return false;
    }
  };

  const makeChecked = (fields: Fields, missing = NONE): unknown => {
    const first = attempt(fields, missing);
    if (first.changed.length === 0) return first.bean;
    // Code that tidies a value, as `trim` does, leaves a tidy one alone. So would code that
    // stamps the time, within one millisecond.
    const second = attempt(first.given);
    const lost = first.changed.filter(
      (key) =>
        second.changed.includes(key) || isDate(fields[key]) || isIgnored(key, fields, first.given),
    );
    if (lost.length + second.changed.length === 0) return second.bean;
    throw new Fault(
      (lost.length > 0 ? lost : first.changed).map((key) => ({
        code: 'invalid_value',
        path: [key],
        message:
          `${name} is given ${describeValue(fields[key])} but does not give it back; ` +
          'declare a bean() whose create or setter stores it as it is',
      })),
    );
  };

  return (repair ? makeChecked : make) as Rebuild;
}

function changedKeys(fields: Fields, given: Fields, missing: Keys): string[] {
  return Object.keys(given).filter(
    (key) => !isSame(fields[key], given[key]) && !missing.includes(key),
  );
}
