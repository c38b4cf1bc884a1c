import { ANY_ITEM, ANY_KEY, SchemaError, type Issue, type Path } from '#errors';
import {
  HAS_NO_VALUES,
  HOLDS_JSON,
  IN_SOME_PARTS,
  formatType,
  isAtomic,
  toStructType,
  type DataType,
  type StructType,
} from '#schema';
import { coreOf } from './core.js';
import { createEncoder } from './create-encoder.js';
import type { Encoder } from './encoder.js';
import { cellShapeOf } from './leaves/cells.js';
import type { Shape } from './shape.js';

/**
 * An encoder for a schema that is known only at run time. Its values hold row values, such as
 * strings for timestamps, except that each struct is an object.
 */
export function rowEncoder(schema: StructType | string): Encoder<Record<string, unknown>> {
  const struct = toStructType(schema);
  return createEncoder('the schema', strictShapeOf(struct), struct);
}

/** The shape of `rowEncoder`, or a `SchemaError` if a column cannot be read into an object. */
export function strictShapeOf(schema: StructType): Shape {
  const issues: Issue[] = [];
  const shape = shapeOf(schema, false, [], issues);
  if (issues.length === 0) return shape;
  const remedies = ['Leave those columns out, or cast or rename them.'];
  throw new SchemaError('the schema has no encoder', issues, { remedies });
}

/** `strictShapeOf`, also for a schema that it would refuse. */
export function looseShapeOf(schema: StructType): Shape {
  return shapeOf(schema, false, [], []);
}

/** `rowEncoder`, for an inferred schema, whose marks it heeds. */
export function cellEncoder(schema: StructType): Encoder<Record<string, unknown>> {
  const withMarks = (shape: Shape, type: DataType): Shape => {
    if (shape.kind === 'nullable') return { ...shape, of: withMarks(shape.of, type) };
    if (shape.kind === 'array' && type.kind === 'array')
      return { ...shape, of: withMarks(shape.of, type.elementType) };
    if (shape.kind !== 'struct' || type.kind !== 'struct') return shape;
    const fields = shape.fields.map((field, at) => {
      const { type: inner, metadata } = type.fields[at];
      const own = metadata[HAS_NO_VALUES] ? NO_VALUES : withMarks(field.shape, inner);
      const marked = metadata[HOLDS_JSON] ? ANY_JSON : own;
      return {
        ...field,
        shape: marked,
        ...(metadata[IN_SOME_PARTS] === true && { whenMissing: null }),
      };
    });
    return { ...shape, fields };
  };
  return createEncoder('the schema', withMarks(coreOf(rowEncoder(schema)).shape, schema));
}

const NO_VALUES: Shape = {
  kind: 'nullable',
  empty: 'null',
  of: { kind: 'string', hasNoValues: true },
};

const ANY_JSON: Shape = {
  kind: 'nullable',
  empty: 'null',
  of: { kind: 'json', of: { kind: 'unknown' } },
};

function shapeOf(type: DataType, nullable: boolean, path: Path, issues: Issue[]): Shape {
  if (nullable) return { kind: 'nullable', empty: 'null', of: shapeOf(type, false, path, issues) };

  if (isAtomic(type)) return cellShapeOf(type);
  switch (type.kind) {
    case 'array':
      return {
        kind: 'array',
        of: shapeOf(type.elementType, type.containsNull, [...path, ANY_ITEM], issues),
      };
    case 'map':
      return {
        kind: 'map',
        key: shapeOf(type.keyType, false, [...path, ANY_KEY], issues),
        value: shapeOf(type.valueType, type.valueContainsNull, [...path, ANY_ITEM], issues),
      };
    case 'struct': {
      const seen = new Set<string>();
      const fields = type.fields.map(({ name, type, nullable }) => {
        if (seen.has(name)) {
          const message = 'two columns have this name, and an object can hold only one';
          issues.push({ code: 'ambiguous_column', path: [...path, name], message });
        }
        seen.add(name);
        const shape = shapeOf(type, nullable, [...path, name], issues);
        return { key: name, shape, optional: false };
      });
      return { kind: 'struct', fields };
    }
    case 'unsupported': {
      const message = `rowsmith cannot read ${formatType(type)}`;
      issues.push({ code: 'unsupported_type', path, message });
      return { kind: 'never' };
    }
  }
}
