import { Type, type Field } from '@uwdata/flechette';
import { isRecord, parseBytes, type TimeUnit } from '#encoder';
import { MAX_DEPTH, type DataType } from '#schema';
import { childrenOf } from '../arrow/body.js';
import { TIME_UNITS } from '../arrow/import-column.js';
import { parseMetadata } from '../arrow/pandas-index.js';
import { decodeSchema, messagesOf } from '../arrow/read.js';
import { extensionTypeOf, sparkSchemaOf } from '../arrow/spark-types.js';
import type { SchemaElement } from '../hyparquet.js';

// Arrow and Spark store a type that Parquet lacks as a plainer one, and keep their own schema in
// the footer. Without it, a duration reads as an integer with no unit.

export const SPARK_SCHEMA = 'org.apache.spark.sql.parquet.row.metadata';

export type KeyValues = ReadonlyMap<string, string>;

/** What a writer's own schema says of one place. */
export interface Declared {
  readonly type?: DataType | undefined;
  readonly unit?: TimeUnit | undefined;
  /** A struct's fields by name. A list's item is part 0, and has a map's key and value as 0 and 1. */
  readonly parts: ReadonlyMap<string | number, Declared>;
}

export function declaredSchemas(metadata: KeyValues): Declared[] {
  return [
    { parts: partsOfArrow(arrowFields(metadata.get('ARROW:schema')), true) },
    fromSpark(parseMetadata(metadata.get(SPARK_SCHEMA)), 0),
  ];
}

/**
 * What changes the meaning of a leaf. Tools copy metadata to files with other columns, so it is
 * believed only of a column that is stored as such a type would be.
 */
export function declaredType(
  all: readonly Declared[],
  stored: DataType,
  element: SchemaElement,
): Declared | undefined {
  return all.find(({ type }) => {
    if (type?.kind === 'unsupported') return stored.kind === 'long' || stored.kind === 'integer';
    if (type?.kind === 'date' || type?.kind.startsWith('timestamp'))
      return stored.kind === 'long' && element.type === 'INT64';
    if (!type || !('storedAs' in type)) return false;
    const isUuid = type.kind === 'string' && stored.kind === 'binary' && element.type_length === 16;
    return isUuid || (type.kind === 'boolean' && stored.kind === 'byte');
  });
}

function arrowFields(base64: string | undefined): readonly Field[] {
  if (base64 === undefined) return [];
  try {
    const [message] = messagesOf(parseBytes(base64));
    return decodeSchema(message.bytes).fields;
  } catch {
    // It may have a type that is newer than this reader. Parquet's own schema still holds.
    return [];
  }
}

function partsOfArrow(fields: readonly Field[], byName: boolean): Declared['parts'] {
  return new Map(fields.map((field, at) => [byName ? field.name : at, fromArrow(field)]));
}

function fromArrow(field: Field): Declared {
  const { type } = field;
  if (type.typeId === Type.Dictionary) return fromArrow({ ...field, type: type.dictionary });
  if (type.typeId === Type.RunEndEncoded) return fromArrow(type.children[1]);
  const children = childrenOf(type);
  if (type.typeId === Type.Map)
    return listOf({ parts: partsOfArrow(childrenOf(children[0].type), false) });
  return {
    type: children.length > 0 ? extensionTypeOf(field) : sparkSchemaOf([field]).fields[0].type,
    unit: type.typeId === Type.Timestamp ? TIME_UNITS[type.unit] : undefined,
    parts: partsOfArrow(children, type.typeId === Type.Struct),
  };
}

function listOf(item: Declared): Declared {
  return { parts: new Map([[0, item]]) };
}

/** Unlike `parseSchema`, this passes over a type that it does not know. */
function fromSpark(json: unknown, depth: number): Declared {
  if (typeof json === 'string' && /^(interval|time|variant)\b/.test(json))
    return { type: { kind: 'unsupported', name: json }, parts: new Map() };
  if (!isRecord(json) || depth > 2 * MAX_DEPTH) return { parts: new Map() };
  const inner = (part: unknown): Declared => fromSpark(part, depth + 1);
  if (json.type === 'udt') return inner(json.sqlType);
  if (json.type === 'array') return listOf(inner(json.elementType));
  if (json.type === 'map')
    return listOf({ parts: new Map([json.keyType, json.valueType].map(inner).entries()) });
  const fields = Array.isArray(json.fields) ? json.fields.filter(isRecord) : [];
  return { parts: new Map(fields.map(({ name, type }) => [String(name), inner(type)])) };
}
