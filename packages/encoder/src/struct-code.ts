import { describeValue } from '#errors';
import type { Wrapper } from './containers/wrapping.js';
import type { ColumnReader, Converter, Decoder, FieldWriter } from './converter.js';
import { Fault, collect } from './fault.js';
import { literalToJson } from './leaves/literals.js';
import { getOwn, isArray, isInheritedKey, setOwn } from './objects.js';
import type { Literal, StructShape } from './shape.js';
import type { JsonObject, Row, RowValue } from './values.js';

export type ByKey<T> = Readonly<Record<string, T>>;

/**
 * The walks over a struct's fields, which alone need a property's name. A generated file has some
 * of them. Each is handed what does the work for each field, by property name.
 * `write` and `read` serve binary rows as well as columns; `index` is then the row format's own.
 */
export interface StructCode {
  readonly toRow: (value: ByKey<unknown>, fields: ByKey<Converter>) => Row;
  readonly fromRow: (row: Row, fields: ByKey<Decoder>) => unknown;
  readonly toJson: (value: ByKey<unknown>, fields: ByKey<Converter>) => JsonObject;
  readonly parse: (input: ByKey<unknown>, fields: ByKey<Converter>) => unknown;
  readonly write: (value: ByKey<unknown>, columns: ByKey<FieldWriter>) => void;
  readonly read: (index: number, columns: ByKey<ColumnReader>) => unknown;
}

/**
 * The same walks as loops. They are slower than generated code, but need none, and where that
 * stops at the first bad field these find every one, with its path.
 */
export function loopingCode({ fields, tag }: StructShape): StructCode {
  const keys = fields.map(({ key }) => key);
  const inherited = keys.map(isInheritedKey);

  const get = (object: ByKey<unknown>, at: number): unknown =>
    inherited[at] ? getOwn(object, keys[at]) : object[keys[at]];

  const each = <T>(make: (key: string, at: number) => T): T[] =>
    collect(
      keys.length,
      (at) => make(keys[at], at),
      (at) => keys[at],
    );

  const build = <T>(
    make: (key: string, at: number) => T | undefined,
    tagValue: unknown = tag?.value,
  ): Record<string, T> => {
    const object = {};
    if (tag) setOwn(object, tag.key, tagValue);
    each(make).forEach((value, at) => {
      if (value !== undefined || !fields[at].optional) setOwn(object, keys[at], value);
    });
    return object;
  };

  return {
    toRow: (value, converters) => each((key, at) => converters[key].toRow(get(value, at))),
    fromRow: (row, decoders) => build((key, at) => decoders[key].fromRow(row[at])),
    toJson: (value, converters) =>
      build(
        (key, at) => {
          const member = get(value, at);
          const isAbsent = member === undefined && fields[at].optional;
          return isAbsent ? undefined : converters[key].toJson(member);
        },
        tag && literalToJson(tag.value),
      ),
    parse: (input, converters) => build((key, at) => converters[key].parse(get(input, at))),
    write: (value, writers) => keys.forEach((key, at) => writers[key].write(get(value, at))),
    read: (index, readers) => build((key) => readers[key].read(index)),
  };
}

/** The walks that are not generated. As generated code does, they stop at the first bad field. */
export function plainLoops({ fields, tag }: StructShape): Partial<StructCode> {
  const keys = fields.map(({ key }) => key);
  if (keys.some(isInheritedKey) || (tag && isInheritedKey(tag.key))) return {};
  const jsonTag = tag && literalToJson(tag.value);
  return {
    toRow(value, converters) {
      const row = new Array<RowValue>(keys.length);
      for (let at = 0; at < keys.length; at++)
        row[at] = converters[keys[at]].toRow(value[keys[at]]);
      return row;
    },
    fromRow(row, decoders) {
      const value: Record<string, unknown> = {};
      if (tag) value[tag.key] = tag.value;
      for (let at = 0; at < keys.length; at++) {
        const part = decoders[keys[at]].fromRow(row[at]);
        if (part !== undefined || !fields[at].optional) value[keys[at]] = part;
      }
      return value;
    },
    toJson(value, converters) {
      const json: JsonObject = {};
      if (tag) json[tag.key] = jsonTag ?? null;
      for (let at = 0; at < keys.length; at++) {
        const part = value[keys[at]];
        if (part !== undefined || !fields[at].optional)
          json[keys[at]] = converters[keys[at]].toJson(part);
      }
      return json;
    },
  };
}

/** Checks the properties that have only one value, and puts them back. */
export function constantsWrapper(constants: ReadonlyMap<string, Literal>): Wrapper {
  return {
    isWrapped: () => true,
    unwrap(value) {
      // The struct's converter refuses what is no object.
      if (typeof value === 'object' && value !== null && !isArray(value))
        checkConstants(value as ByKey<unknown>, constants);
      return value;
    },
    wrap(value) {
      for (const [key, constant] of constants) setOwn(value as object, key, constant);
      return value;
    },
  };
}

/** An input may leave a constant out, but another value in its place must not be replaced. */
export function checkConstants(
  input: ByKey<unknown>,
  constants: ReadonlyMap<string, Literal>,
): void {
  for (const [key, constant] of constants) {
    const given = getOwn(input, key);
    if (given === undefined || given === constant || given === literalToJson(constant)) continue;
    const message = `expected ${describeValue(constant)}, got ${describeValue(given)}`;
    throw new Fault([{ code: 'not_a_member', path: [key], message }]);
  }
}
