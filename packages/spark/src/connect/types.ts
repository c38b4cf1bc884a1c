import { SchemaError } from '#errors';
import { formatType, type DataType } from '#schema';
import type { DataType as WireType } from '../../proto/rowsmith_connect_pb.js';
import { wellFormed, type Init } from './messages.js';

export function toWireType(type: DataType): Init<WireType> {
  return { kind: wireKindOf(type) };
}

function wireKindOf(type: DataType): Init<WireType['kind']> {
  switch (type.kind) {
    case 'timestamp_ntz':
      return { case: 'timestampNtz', value: {} };
    case 'decimal':
      return { case: 'decimal', value: type };
    // Spark has CHAR and VARCHAR only in the definition of a table.
    case 'char':
    case 'varchar':
      return { case: 'string', value: {} };
    case 'array': {
      const { elementType, containsNull } = type;
      return { case: 'array', value: { element: toWireType(elementType), containsNull } };
    }
    case 'map': {
      const [key, value] = [type.keyType, type.valueType].map(toWireType);
      return { case: 'map', value: { key, value, valueContainsNull: type.valueContainsNull } };
    }
    case 'struct': {
      const fields = type.fields.map(({ name, type, nullable, metadata }) => ({
        name: Buffer.from(wellFormed(name)),
        type: toWireType(type),
        nullable,
        metadata: JSON.stringify(metadata),
      }));
      return { case: 'struct', value: { fields } };
    }
    case 'unsupported':
      throw new SchemaError('the type cannot be sent to Spark', [
        { code: 'unsupported_type', path: [], message: `rowsmith cannot read ${formatType(type)}` },
      ]);
    default:
      return { case: type.kind, value: {} };
  }
}

export function fromWireType(type: WireType | undefined): DataType {
  const kind = type?.kind;
  if (kind?.case === undefined) return { kind: 'unsupported', name: 'a newer type' };
  switch (kind.case) {
    case 'timestampNtz':
      return { kind: 'timestamp_ntz' };
    case 'decimal':
      return {
        kind: 'decimal',
        precision: kind.value.precision ?? 10,
        scale: kind.value.scale ?? 0,
      };
    case 'char':
    case 'varchar':
      return { kind: kind.case, length: kind.value.length };
    case 'udt':
      return fromWireType(kind.value.sqlType);
    case 'array': {
      const { element, containsNull } = kind.value;
      return { kind: 'array', elementType: fromWireType(element), containsNull };
    }
    case 'map': {
      const [keyType, valueType] = [kind.value.key, kind.value.value].map(fromWireType);
      return { kind: 'map', keyType, valueType, valueContainsNull: kind.value.valueContainsNull };
    }
    case 'struct': {
      const fields = kind.value.fields.map(({ name, type, nullable, metadata }) => ({
        name: Buffer.from(name).toString(),
        type: fromWireType(type),
        nullable,
        metadata: metadata ? (JSON.parse(metadata) as Record<string, unknown>) : {},
      }));
      return { kind: 'struct', fields };
    }
    case 'interval':
    case 'intervalYearToMonth':
    case 'intervalDayToSecond':
    case 'variant':
    case 'geometry':
    case 'geography':
    case 'time':
      return { kind: 'unsupported', name: kind.case.replace(/[A-Z]/g, ' $&').toLowerCase() };
    default:
      return { kind: kind.case };
  }
}
