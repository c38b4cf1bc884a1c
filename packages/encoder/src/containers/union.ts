import { describeValue, formatPath } from '#errors';
import type { Converter } from '../converter.js';
import { fault, gather } from '../fault.js';
import type { Shape, UnionShape } from '../shape.js';
import { variantsOf, type Variant } from '../stored-shape.js';
import type { ByKey, StructCode } from '../struct-code.js';
import type { JsonObject } from '../values.js';

/** The walks over `unionStruct`: a value goes whole to its variant's column, and null to the rest. */
export function unionCode(union: UnionShape, compose: (shape: Shape) => Converter): StructCode {
  const tagKey = union.tag.key;
  const variants = variantsOf(union);
  const byTag = new Map<unknown, Variant>(variants.map((variant) => [variant.tag, variant]));
  const keys = variants.flatMap(({ column }) => column?.key ?? []);

  /** `readTag` throws unless the tag is one of the union's. */
  const variantBy = (readTag: () => unknown): Variant => {
    try {
      return byTag.get(readTag()) as Variant;
    } catch (thrown) {
      throw gather(undefined, thrown, tagKey);
    }
  };

  const variantOf = (value: ByKey<unknown>, check: (tag: unknown) => unknown): Variant => {
    const tag = value[tagKey];
    return byTag.get(tag) ?? variantBy(() => check(tag));
  };

  const assemble = (variant: Variant, read: (key: string, at: number) => unknown): unknown => {
    const subject = (): string => `${formatPath([tagKey])} is ${describeValue(variant.tag)}`;
    let value = null as unknown;
    keys.forEach((key, at) => {
      const held = read(key, at);
      if (key === variant.column?.key) value = held;
      else if (held !== null) throw fault('invalid_value', `${subject()}, but ${key} is not null`);
    });
    if (value !== null) return value;
    if (variant.mayBeEmpty) return compose(variant.shape).parse({});
    throw fault('invalid_value', `${subject()}, but ${variant.column?.key ?? ''} is null`);
  };

  return {
    toRow(value, fields) {
      const { tag, column } = variantOf(value, (tag) => fields[tagKey].toRow(tag));
      const cells = keys.map((key) => (key === column?.key ? fields[key].toRow(value) : null));
      return [tag, ...cells];
    },
    fromRow(row, fields) {
      const variant = variantBy(() => fields[tagKey].fromRow(row[0]));
      return assemble(variant, (key, at) => fields[key].fromRow(row[at + 1]));
    },
    toJson(value, fields) {
      const { shape } = variantOf(value, (tag) => fields[tagKey].toJson(tag));
      return compose(shape).toJson(value) as JsonObject;
    },
    parse(input, fields) {
      return compose(variantBy(() => fields[tagKey].parse(input[tagKey])).shape).parse(input);
    },
    write(value, columns) {
      const tag = value[tagKey];
      columns[tagKey].write(tag);
      const own = byTag.get(tag)?.column?.key;
      for (const key of keys) columns[key].write(key === own ? value : null);
    },
    read(index, columns) {
      const variant = variantBy(() => columns[tagKey].read(index));
      return assemble(variant, (key) => columns[key].read(index));
    },
  };
}
