import type { AtomicType, DataType, StructField, StructType, Target } from '#schema';
import { kindOfLiteral, literalToJson } from './leaves/literals.js';
import { PLAIN_LEAVES } from './leaves/plain.js';
import { hasClassDefault, isNullable, mayBeMissing, perShape, resolved } from './shape.js';
import type { Field, LeafShape, Shape, UnionShape } from './shape.js';
import { storedShape, variantsOf } from './stored-shape.js';

/** The shape of a whole row. A type that is no struct gets one column, `value`. */
export function rowShapeOf(shape: Shape): Shape {
  const { kind } = storedShape(shape);
  if (kind === 'struct' || kind === 'tuple') return shape;
  return { kind: 'struct', fields: [{ key: 'value', shape, optional: false }] };
}

export function schemaOf(shape: Shape): StructType {
  return dataTypeOf(rowShapeOf(shape)) as StructType;
}

export const dataTypeOf: (shape: Shape) => DataType = perShape((declared): DataType => {
  const shape = storedShape(declared);
  switch (shape.kind) {
    case 'nullable':
    case 'option':
      return dataTypeOf(shape.of);
    case 'array':
    case 'set':
      return {
        kind: 'array',
        elementType: dataTypeOf(shape.of),
        containsNull: isNullable(shape.of),
      };
    case 'map':
    case 'record':
      return {
        kind: 'map',
        keyType: dataTypeOf(shape.key),
        valueType: dataTypeOf(shape.value),
        valueContainsNull: isNullable(shape.value),
      };
    case 'tuple':
      return { kind: 'struct', fields: shape.items.map((item, i) => column(`_${i + 1}`, item)) };
    case 'struct':
      return {
        kind: 'struct',
        fields: shape.fields.map((field) =>
          column(field.column ?? field.key, field.shape, field.optional),
        ),
      };
    default:
      return leafTypeOf(shape);
  }
});

/** `leafOfShape(shape).type` would put every leaf in a bundle. */
function leafTypeOf(shape: LeafShape): AtomicType {
  const { kind } = shape;
  if (kind === 'oneOf') return leafTypeOf({ kind: shape.of ?? kindOfLiteral(shape.members[0]) });
  if (kind === 'decimal') return { kind, precision: shape.precision, scale: shape.scale };
  if (kind === 'template' || kind === 'templates') return PLAIN_LEAVES.string.type;
  return PLAIN_LEAVES[kind === 'safeInt' || kind === 'numberOrBigint' ? 'bigint' : kind].type;
}

function column(name: string, shape: Shape, optional = false): StructField {
  return { name, type: dataTypeOf(shape), nullable: optional || isNullable(shape), metadata: {} };
}

export const targetOf: (shape: Shape) => Target = perShape((declared): Target => {
  if (declared.kind === 'codec') return targetOf(declared.of);
  if (declared.kind === 'date') return { kind: 'timestamp', holds: 'millis' };
  if (declared.kind === 'string' && declared.jsonType)
    return { kind: 'string', jsonType: declared.jsonType };
  if (declared.kind === 'json') {
    return { kind: 'string', holds: mayBeString(declared.of) ? 'json' : 'jsonButNoString' };
  }
  const shape = storedShape(declared);
  switch (shape.kind) {
    case 'nullable':
    case 'option':
      return targetOf(shape.of);
    case 'array':
    case 'set':
      return { kind: 'array', element: targetOf(shape.of) };
    case 'map':
    case 'record':
      return { kind: 'map', key: targetOf(shape.key), value: targetOf(shape.value) };
    case 'tuple':
      return {
        kind: 'struct',
        byPosition: true,
        fields: shape.items.map((item, label) => ({
          label,
          names: [`_${label + 1}`],
          mayBeMissing: 'minLength' in declared && label >= declared.minLength,
          nullable: isNullable(item),
          isOptional: false,
          target: targetOf(item),
        })),
      };
    case 'struct':
      return {
        kind: 'struct',
        byPosition: false,
        ...(shape.isSorted && { isSorted: true }),
        ...(declared.kind === 'union' &&
          !declared.flat && { variants: variantFields(declared, shape.fields) }),
        fields: shape.fields.map((field) => ({
          label: field.key,
          names: [field.column ?? field.key, ...(field.renamedFrom ?? [])],
          mayBeMissing: mayBeMissing(field),
          nullable: field.optional || isNullable(field.shape),
          isOptional:
            field.optional && field.whenMissing === undefined && !hasClassDefault(declared, field),
          target: targetOf(field.shape),
        })),
      };
    default:
      return leafTypeOf(shape);
  }
});

function variantFields(
  union: UnionShape,
  fields: readonly Field[],
): Map<string, number | undefined> {
  return new Map(
    variantsOf(union).map(({ tag, column }) => [
      String(tag),
      column && fields.findIndex(({ key }) => key === column.key),
    ]),
  );
}

/** JSON has no number for NaN, the infinities, -0 or a large bigint, so floats and bigints are not here. */
const NEVER_STRING =
  /^(struct|record|union|bean|array|set|map|tuple|boolean|(tiny|small|safe)Int|int)$/;

function mayBeString(declared: Shape): boolean {
  const shape = resolved(declared);
  if (shape.kind === 'anyOf') return shape.members.some(mayBeString);
  if (shape.kind === 'codec' || shape.kind === 'adapted') return mayBeString(shape.of);
  if (shape.kind !== 'oneOf') return !NEVER_STRING.test(shape.kind);
  return shape.members.some((member) => typeof literalToJson(member) === 'string');
}
