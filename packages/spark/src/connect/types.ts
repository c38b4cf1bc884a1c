import { SchemaError } from '#errors';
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
      throw new SchemaError('the type cannot be sent to Spark', [
        { code: 'unsupported_type', path: [], message: `rowsmith cannot read ${formatType(type)}` },
      ]);
    default:
      return { [type.kind]: {} };
  }
}

export function fromWireSchema(schema: WireType | undefined): StructType {
  return readType(schema) as StructType;
}

function readType(type: WireType = {}): DataType {
  const simple = SIMPLE_KINDS.find((kind) => type[kind] !== undefined);
  if (simple !== undefined) return { kind: simple };

  const { decimal, char, varchar, array, map, struct, udt } = type;
  if (decimal)
    return { kind: 'decimal', precision: decimal.precision ?? 10, scale: decimal.scale ?? 0 };
  if (char) return { kind: 'char', length: char.length ?? 0 };
  if (varchar) return { kind: 'varchar', length: varchar.length ?? 0 };
  if (udt) return readType(udt.sqlType);
  if (array) {
    const elementType = readType(array.element);
    return { kind: 'array', elementType, containsNull: array.containsNull ?? false };
  }
  if (map) {
    return {
      kind: 'map',
      keyType: readType(map.key),
      valueType: readType(map.value),
      valueContainsNull: map.valueContainsNull ?? false,
    };
  }
  if (struct) {
    const fields = (struct.fields ?? []).map(({ name = '', type, nullable = false, metadata }) => ({
      name,
      type: readType(type),
      nullable,
      metadata: metadata ? (JSON.parse(metadata) as Record<string, unknown>) : {},
    }));
    return { kind: 'struct', fields };
  }
  const [name = 'a newer type'] = Object.keys(type);
  return { kind: 'unsupported', name };
}
