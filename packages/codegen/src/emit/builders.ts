import { isSimpleLeaf } from '#encoder';
import type { BeanShape, CodecShape, Field, FieldTags, JsonShape, Shape } from '#encoder';
import type { StructShape, UnionShape } from '#encoder';
import { AS_PLAIN } from '../derive/model.js';
import type { FileContext } from './context.js';
import { array, callCode, object, type Code } from './layout.js';
import { entry, jsonCode, literalCode, quote } from './literals.js';

/** The shapes that are written alike in columns and in JSON. */
type PlainShape = Exclude<Shape, StructShape | UnionShape | BeanShape | CodecShape | JsonShape>;

/** Which part of a container a shape is. A number is a position in a tuple. */
export type Role = 'same' | 'present' | 'held' | 'element' | 'item' | 'key' | 'value' | number;

const NULLABLE_BUILDERS = { null: 'nullable', undefined: 'orUndefined', either: 'nullish' };

export function plainCode(
  file: FileContext,
  shape: PlainShape,
  part: (of: Shape, role: Role) => Code,
): Code {
  const build = (name: string, ...args: Code[]): Code => callCode(file.builder(name), ...args);
  if (AS_PLAIN.has(shape)) return build('plain', plainCode(file, { ...shape }, part));
  if (isSimpleLeaf(shape)) return file.builder(shape.kind);
  switch (shape.kind) {
    case 'nullable':
      return build(NULLABLE_BUILDERS[shape.empty], part(shape.of, 'present'));
    case 'option':
      return build('option', part(shape.of, 'held'));
    case 'array':
      return build('array', part(shape.of, 'element'));
    case 'set':
      return build('set', part(shape.of, 'item'));
    case 'map':
    case 'record':
      return build(shape.kind, part(shape.key, 'key'), part(shape.value, 'value'));
    case 'tuple': {
      const items = shape.items.map((of, at) => part(of, at));
      if (!shape.rest) return build('tuple', ...items);
      const restAt = shape.restAt === undefined ? [] : [literalCode(shape.restAt)];
      return callCode(
        file.builder('openTuple', 'json'),
        array(items),
        part(shape.rest, 'element'),
        ...restAt,
      );
    }
    case 'adapted': {
      const adapt = (name: string, ...args: Code[]): Code =>
        callCode(file.builder(name, 'adapted'), ...args);
      if ('minLength' in shape)
        return adapt(shape.type, part(shape.of, 'same'), literalCode(shape.minLength));
      if (shape.type === 'numberKey') return adapt(shape.type, part(shape.of, 'same'));
      return shape.type === 'Buffer' ? adapt('buffer') : adapt('typedArray', quote(shape.type));
    }
    case 'decimal':
      return build('decimal', literalCode(shape.precision), literalCode(shape.scale));
    case 'oneOf': {
      const members = array(shape.members.map(literalCode));
      const code = shape.of
        ? build('among', file.builder(shape.of), members)
        : build('oneOf', members);
      return shape.isFlags ? callCode(file.builder('flags', 'adapted'), code) : code;
    }
    case 'template':
      return build('template', array(shape.texts.map(quote)), array(shape.holes.map(quote)));
    case 'templates':
      return build('templates', ...shape.templates.map((one) => plainCode(file, one, part)));
  }
}

/** The arguments that a field's tags add to its builder: one object, or none. */
export function tagArguments(field: FieldTags & { key: string }): Code[] {
  const { key, column = key, renamedFrom, whenMissing } = field;
  const tags = [
    ...(column === key ? [] : [entry('column', quote(column))]),
    ...(renamedFrom ? [entry('renamedFrom', array(renamedFrom.map(quote)))] : []),
    ...(whenMissing === undefined ? [] : [entry('whenMissing', jsonCode(whenMissing))]),
  ];
  return tags.length === 0 ? [] : [object(tags)];
}

export function fieldCode(file: FileContext, field: Field, shape: Code): Code {
  const tags = tagArguments(field);
  if (!field.optional && tags.length === 0) return shape;
  return callCode(file.builder(field.optional ? 'optional' : 'field'), shape, ...tags);
}

export function transientEntries(
  file: FileContext,
  { transient = [], constants }: StructShape,
): Code[] {
  return transient.map((key) => {
    const value = constants?.get(key);
    return entry(
      key,
      value === undefined
        ? file.builder('transient')
        : callCode(file.builder('constant'), literalCode(value)),
    );
  });
}
