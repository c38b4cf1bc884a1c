import { ANY_ITEM, ANY_KEY, SchemaError, type Issue, type Path } from '#errors';
import { SIMPLE_KINDS, formatType, type DataType, type StructType } from '#schema';
import type { WireType } from './type-messages.js';

export function toWireType(type: DataType): WireType {
  switch (type.kind) {
    case 'decimal':
      return { decimal: type };
    // Spark has CHAR and VARCHAR only in the definition of a table.
    case 'char':
    case 'varchar':
      return { string: {} };
    case 'array':
      return { array: { element: toWireType(type.elementType), containsNull: type.containsNull } };
    case 'map': {
      const [key, value] = [type.keyType, type.valueType].map(toWireType);
      return { map: { key, value, valueContainsNull: type.valueContainsNull } };
    }
    case 'struct': {
      const fields = type.fields.map(({ name, type, nullable, metadata }) => ({
        name,
        type: toWireType(type),
        nullable,
        metadata: JSON.stringify(metadata),
      }));
      return { struct: { fields } };
    }
    case 'unsupported':
      throw new SchemaError('the type cannot be sent to Spark', [unsupported(type.name, [])]);
    default:
      return { [type.kind]: {} };
  }
}

export function fromWireSchema(schema: WireType | undefined): StructType {
  const issues: Issue[] = [];
  const type = readType(schema, [], issues);
  if (type.kind === 'struct' && issues.length === 0) return type;
  const remedies = ['Cast those columns in the query, or leave them out of it.'];
  throw new SchemaError("Spark's result has a type that rowsmith lacks", issues, { remedies });
}

function readType(type: WireType = {}, path: Path, issues: Issue[]): DataType {
  const simple = SIMPLE_KINDS.find((kind) => type[kind] !== undefined);
  if (simple !== undefined) return { kind: simple };

  const { decimal, char, varchar, array, map, struct, udt } = type;
  if (decimal)
    return { kind: 'decimal', precision: decimal.precision ?? 10, scale: decimal.scale ?? 0 };
  if (char) return { kind: 'char', length: char.length ?? 0 };
  if (varchar) return { kind: 'varchar', length: varchar.length ?? 0 };
  if (udt) return readType(udt.sqlType, path, issues);
  if (array) {
    const elementType = readType(array.element, [...path, ANY_ITEM], issues);
    return { kind: 'array', elementType, containsNull: array.containsNull ?? false };
  }
  if (map) {
    return {
      kind: 'map',
      keyType: readType(map.key, [...path, ANY_KEY], issues),
      valueType: readType(map.value, [...path, ANY_ITEM], issues),
      valueContainsNull: map.valueContainsNull ?? false,
    };
  }
  if (struct) {
    const fields = (struct.fields ?? []).map(({ name = '', type, nullable = false, metadata }) => ({
      name,
      type: readType(type, [...path, name], issues),
      nullable,
      metadata: metadata ? (JSON.parse(metadata) as Record<string, unknown>) : {},
    }));
    return { kind: 'struct', fields };
  }
  const [name = 'a newer type'] = Object.keys(type);
  issues.push(unsupported(name, path));
  return { kind: 'unsupported', name };
}

function unsupported(name: string, path: Path): Issue {
  const message = `rowsmith cannot read ${formatType({ kind: 'unsupported', name })}`;
  return { code: 'unsupported_type', path, message };
}
