import { Precision, Type, type DataType as ArrowType, type Field } from '@uwdata/flechette';
import { MAX_DEPTH, TOO_DEEP, decimalProblem } from '#schema';
import type { DataType, StructType } from '#schema';
import { broken } from './broken.js';

const SIGNED: Readonly<Record<number, DataType>> = {
  8: { kind: 'byte' },
  16: { kind: 'short' },
  32: { kind: 'integer' },
  64: { kind: 'long' },
};

/** The next wider type, as when Spark reads an unsigned column from Parquet. */
const UNSIGNED: Readonly<Record<number, DataType>> = {
  8: { kind: 'short' },
  16: { kind: 'integer' },
  32: { kind: 'long' },
  64: { kind: 'decimal', precision: 20, scale: 0 },
};

export function sparkSchemaOf(fields: readonly Field[], depth = 0): StructType {
  return {
    kind: 'struct',
    fields: fields.map(({ name, type, nullable }) => ({
      // The format lets a field have no name.
      name: (name as string | null) ?? '',
      type: sparkTypeOf(type, depth),
      nullable: nullable || type.typeId === Type.Null,
      metadata: {},
    })),
  };
}

function sparkTypeOf(type: ArrowType, depth: number): DataType {
  const deeper = (): number => {
    if (depth >= MAX_DEPTH) throw broken(`its schema is ${TOO_DEEP}`, 'limit');
    return depth + 1;
  };

  switch (type.typeId) {
    case Type.Null:
      return { kind: 'void' };
    case Type.Bool:
      return { kind: 'boolean' };
    case Type.Int:
      return (type.signed ? SIGNED : UNSIGNED)[type.bitWidth];
    case Type.Float:
      return { kind: type.precision === Precision.DOUBLE ? 'double' : 'float' };
    case Type.Decimal: {
      const { precision, scale } = type;
      if (decimalProblem(precision, scale))
        return unsupported(`arrow decimal(${precision},${scale})`);
      return { kind: 'decimal', precision, scale };
    }
    case Type.Utf8:
    case Type.LargeUtf8:
    case Type.Utf8View:
      return { kind: 'string' };
    case Type.Binary:
    case Type.LargeBinary:
    case Type.BinaryView:
    case Type.FixedSizeBinary:
      return { kind: 'binary' };
    case Type.Date:
      return { kind: 'date' };
    case Type.Timestamp:
      return { kind: type.timezone ? 'timestamp' : 'timestamp_ntz' };
    case Type.List:
    case Type.LargeList:
    case Type.ListView:
    case Type.LargeListView:
    case Type.FixedSizeList: {
      const [item] = sparkSchemaOf(type.children, deeper()).fields;
      return { kind: 'array', elementType: item.type, containsNull: item.nullable };
    }
    case Type.Map: {
      const entries = (type.children[0] as Field | undefined)?.type;
      if (entries?.typeId !== Type.Struct || entries.children.length !== 2) {
        throw broken("a map's entries are not pairs");
      }
      const [key, value] = sparkSchemaOf(entries.children, deeper()).fields;
      const valueContainsNull = value.nullable;
      return { kind: 'map', keyType: key.type, valueType: value.type, valueContainsNull };
    }
    case Type.Struct:
      return sparkSchemaOf(type.children, deeper());
    case Type.Dictionary:
      return sparkTypeOf(type.dictionary, depth);
    case Type.RunEndEncoded:
      return sparkTypeOf(type.children[1].type, depth);
    case Type.Time:
      return unsupported('time');
    case Type.Duration:
    case Type.Interval:
      return unsupported('interval');
    case Type.Union:
      return unsupported('arrow union');
    default:
      throw broken('a field has no type');
  }
}

function unsupported(name: string): DataType {
  return { kind: 'unsupported', name };
}
