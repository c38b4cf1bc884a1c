import { Precision, Type, type DataType as ArrowType, type Field } from '@uwdata/flechette';
import { MAX_DEPTH, TOO_DEEP, decimalProblem } from '#schema';
import type { DataType, SimpleKind, StructType } from '#schema';
import { badArrow } from './errors.js';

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
    fields: fields.map((field) => ({
      // The format lets a field have no name.
      name: (field.name as string | null) ?? '',
      type: extensionTypeOf(field) ?? sparkTypeOf(field.type, depth),
      nullable: field.nullable || field.type.typeId === Type.Null,
      metadata: {},
    })),
  };
}

/** The type of an extension whose stored values mean something else. Others are read as stored. */
export function extensionTypeOf({ type, metadata }: Field): DataType | undefined {
  const stored = type.typeId === Type.Dictionary ? type.dictionary : type;
  // flechette's types do not say that a field may lack metadata.
  switch ((metadata as Field['metadata'] | undefined)?.get('ARROW:extension:name') ?? '') {
    case 'arrow.uuid':
      if (stored.typeId !== Type.FixedSizeBinary || stored.stride !== 16) return undefined;
      return storedAs('string', 'binary');
    case 'arrow.bool8':
      if (stored.typeId !== Type.Int || stored.bitWidth !== 8) return undefined;
      return storedAs('boolean', 'byte');
    case 'arrow.parquet.variant':
    case 'parquet.variant':
      return unsupported('variant');
    case 'pandas.period':
      return unsupported('arrow pandas.period');
    default:
      return undefined;
  }
}

/** The stored type is not enumerable, so that the schema that users see holds only Spark's types. */
function storedAs(kind: SimpleKind, stored: SimpleKind): DataType {
  return Object.defineProperty({ kind }, 'storedAs', { value: { kind: stored } });
}

function sparkTypeOf(type: ArrowType, depth: number): DataType {
  const deeper = (): number => {
    if (depth >= MAX_DEPTH) throw badArrow(`its schema is ${TOO_DEEP}`, 'limit');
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
        throw badArrow("a map's entries are not pairs");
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
      return extensionTypeOf(type.children[1]) ?? sparkTypeOf(type.children[1].type, depth);
    case Type.Time:
      return unsupported('time');
    case Type.Duration:
    case Type.Interval:
      return unsupported('interval');
    case Type.Union:
      return unsupported('arrow union');
    case Type.NONE:
    default:
      throw badArrow('a field has no type');
  }
}

function unsupported(name: string): DataType {
  return { kind: 'unsupported', name };
}
