import { ANY_ITEM, ANY_KEY, SchemaError, type Issue, type Path } from '#errors';
import { type AtomicType, type DataType, type StructType, type UnsupportedType } from '#schema';
import type { SchemaElement } from '../hyparquet.js';

export interface WrittenLeaf {
  readonly element: SchemaElement;
  readonly names: string[];
}

type Physical = Omit<SchemaElement, 'name'>;

/** The schema as Spark itself writes it, depth first, and its leaves. */
export function writtenSchema(schema: StructType): {
  elements: SchemaElement[];
  leaves: WrittenLeaf[];
} {
  const elements: SchemaElement[] = [{ name: 'spark_schema', num_children: schema.fields.length }];
  const leaves: WrittenLeaf[] = [];
  const issues: Issue[] = [];

  const add = (
    name: string,
    type: DataType,
    nullable: boolean,
    above: string[],
    path: Path,
  ): void => {
    const base = {
      name,
      repetition_type: nullable || type.kind === 'void' ? 'OPTIONAL' : 'REQUIRED',
    } as const;
    const names = [...above, name];
    const repeated = (annotation: 'LIST' | 'MAP', inner: string, count: number): string[] => {
      elements.push({
        ...base,
        num_children: 1,
        converted_type: annotation,
        logical_type: { type: annotation },
      });
      elements.push({ name: inner, repetition_type: 'REPEATED', num_children: count });
      return [...names, inner];
    };

    if (type.kind === 'array') {
      add('element', type.elementType, type.containsNull, repeated('LIST', 'list', 1), [
        ...path,
        ANY_ITEM,
      ]);
    } else if (type.kind === 'map') {
      const entries = repeated('MAP', 'key_value', 2);
      add('key', type.keyType, false, entries, [...path, ANY_KEY]);
      add('value', type.valueType, type.valueContainsNull, entries, [...path, ANY_ITEM]);
    } else if (type.kind === 'struct') {
      if (type.fields.length === 0)
        issues.push({ code: 'unsupported_type', path, message: 'a struct without fields' });
      elements.push({ ...base, num_children: type.fields.length });
      for (const field of type.fields)
        add(field.name, field.type, field.nullable, names, [...path, field.name]);
    } else {
      const element = { ...base, ...physicalOf(type as Exclude<typeof type, UnsupportedType>) };
      elements.push(element);
      leaves.push({ element, names });
    }
  };
  for (const { name, type, nullable } of schema.fields) add(name, type, nullable, [], [name]);

  if (issues.length === 0) return { elements, leaves };
  throw new SchemaError('Parquet cannot hold the type', issues, {
    remedies: ['Give it a field, or mark it @json.'],
  });
}

const TEXT: Physical = {
  type: 'BYTE_ARRAY',
  converted_type: 'UTF8',
  logical_type: { type: 'STRING' },
};

const PHYSICAL: Readonly<Record<Exclude<AtomicType['kind'], 'decimal'>, Physical>> = {
  void: { type: 'INT32', logical_type: { type: 'NULL' } },
  boolean: { type: 'BOOLEAN' },
  byte: { type: 'INT32', converted_type: 'INT_8' },
  short: { type: 'INT32', converted_type: 'INT_16' },
  integer: { type: 'INT32' },
  long: { type: 'INT64' },
  float: { type: 'FLOAT' },
  double: { type: 'DOUBLE' },
  date: { type: 'INT32', converted_type: 'DATE', logical_type: { type: 'DATE' } },
  timestamp: {
    type: 'INT64',
    converted_type: 'TIMESTAMP_MICROS',
    logical_type: { type: 'TIMESTAMP', unit: 'MICROS', isAdjustedToUTC: true },
  },
  timestamp_ntz: {
    type: 'INT64',
    logical_type: { type: 'TIMESTAMP', unit: 'MICROS', isAdjustedToUTC: false },
  },
  binary: { type: 'BYTE_ARRAY' },
  string: TEXT,
  char: TEXT,
  varchar: TEXT,
};

function physicalOf(type: AtomicType): Physical {
  if (type.kind !== 'decimal') return PHYSICAL[type.kind];
  const { precision, scale } = type;
  const storage: Physical =
    precision <= 18
      ? { type: precision <= 9 ? 'INT32' : 'INT64' }
      : { type: 'FIXED_LEN_BYTE_ARRAY', type_length: 16 };
  const logical = { type: 'DECIMAL', precision, scale } as const;
  return { ...storage, precision, scale, converted_type: 'DECIMAL', logical_type: logical };
}
