import {
  cellEncoder,
  coreOf,
  createEncoder,
  encoderOf,
  hasClassDefault,
  storedShape,
} from '#encoder';
import type { Encoder, EncoderCore, Field, Refinement, RowValue, Shape } from '#encoder';
import { SchemaError, type Issue } from '#errors';
import { nullable } from '#files';
import type { Match, StructType } from '#schema';

/** As much of an encoder as can be sent to another machine. */
export interface RowType {
  readonly name: string;
  readonly shape: Shape;
  /** Only JavaScript can run these checks, so every row that takes this type must pass through it. */
  readonly refinement?: Refinement | undefined;
}

export function rowTypeOf<T>(encoder: Encoder<T>): RowType {
  const { name, shape, refinement } = coreOf(encoder);
  return { name, shape, refinement };
}

export function encoderOfType({ name, shape, refinement }: RowType): Encoder<unknown> {
  const encoder = createEncoder(name, shape);
  return refinement ? encoderOf(coreOf(encoder).with(refinement)) : encoder;
}

export function coreOfType(type: RowType): EncoderCore<unknown> {
  return coreOf(encoderOfType(type));
}

/** The type that reads a source with no encoder. `schema` may have the marks of inference. */
export function inferredType(schema: StructType): RowType {
  const fields = schema.fields.map(nullable);
  return rowTypeOf(cellEncoder({ kind: 'struct', fields }));
}

/** The fields of a struct, or the items of a tuple. */
export function fieldsOf(declared: Shape): readonly Field[] {
  const shape = storedShape(declared);
  if (shape.kind !== 'tuple') return shape.kind === 'struct' ? shape.fields : [];
  return shape.items.map((item, at) => ({
    key: String(at),
    column: `_${at + 1}`,
    shape: item,
    optional: false,
  }));
}

/** For where a missing column is filled in with no instance of the class at hand. */
export function checkDefaults(owner: Shape, { parts }: Match): void {
  const issues = fieldsOf(owner)
    .filter((field, at) => !parts[at] && hasClassDefault(owner, field))
    .map(({ key }): Issue => ({
      code: 'missing_column',
      path: [key],
      message: 'it has no column',
    }));
  if (issues.length === 0) return;
  throw new SchemaError("a class's own default cannot be applied here", issues, {
    remedies: ['Give the field the same value with /** @whenMissing */.'],
  });
}

/** What a field holds when the source lacks its column. */
export function defaultCell(field: Field): RowValue {
  const encoder = createEncoder('the default', { kind: 'struct', fields: [field] });
  return encoder.toRow(encoder.parse({}))[0];
}
