import { ANY_ITEM, ANY_KEY, SchemaError, type Path } from '#errors';
import { formatType } from './format-ddl.js';
import {
  HAS_NO_VALUES,
  IN_SOME_PARTS,
  isAtomic,
  type DataType,
  type StructField,
} from './types.js';
import { canUpCast } from './upcast.js';

/** The fields that can read each of several parts: all that any has, in the wider of their types. */
export function mergeFields(
  lists: readonly (readonly StructField[])[],
  path: Path = [],
): StructField[] {
  const [first = [], ...rest] = lists;
  return rest.reduce<StructField[]>(
    (merged, fields) => {
      const byName = new Map(fields.map((field) => [field.name, field]));
      const known = new Set(merged.map(({ name }) => name));
      const shared = merged.map((field) => {
        const other = byName.get(field.name);
        if (!other) return partial(field);
        const type = mergeTypes(field.type, other.type, [...path, field.name]);
        const metadata = { ...field.metadata };
        if (!other.metadata[HAS_NO_VALUES]) Reflect.deleteProperty(metadata, HAS_NO_VALUES);
        return { ...field, type, nullable: field.nullable || other.nullable, metadata };
      });
      return [...shared, ...fields.filter(({ name }) => !known.has(name)).map(partial)];
    },
    [...first],
  );
}

export function partial(field: StructField): StructField {
  return { ...field, nullable: true, metadata: { ...field.metadata, [IN_SOME_PARTS]: true } };
}

function mergeTypes(a: DataType, b: DataType, path: Path): DataType {
  if (a.kind === 'void' || b.kind === 'void') return a.kind === 'void' ? b : a;
  if (a.kind === 'struct' && b.kind === 'struct')
    return { kind: 'struct', fields: mergeFields([a.fields, b.fields], path) };
  if (a.kind === 'array' && b.kind === 'array') {
    const elementType = mergeTypes(a.elementType, b.elementType, [...path, ANY_ITEM]);
    return { kind: 'array', elementType, containsNull: a.containsNull || b.containsNull };
  }
  if (a.kind === 'map' && b.kind === 'map') {
    return {
      kind: 'map',
      keyType: mergeTypes(a.keyType, b.keyType, [...path, ANY_KEY]),
      valueType: mergeTypes(a.valueType, b.valueType, [...path, ANY_ITEM]),
      valueContainsNull: a.valueContainsNull || b.valueContainsNull,
    };
  }
  if (formatType(a) === formatType(b)) return a;
  if (isAtomic(a) && isAtomic(b) && (canUpCast(b, a) || canUpCast(a, b)))
    return canUpCast(b, a) ? a : b;
  const message = `it is ${formatType(a)} in one part and ${formatType(b)} in another`;
  throw new SchemaError('the parts have no schema in common', [
    { code: 'type_mismatch', path, message },
  ]);
}
