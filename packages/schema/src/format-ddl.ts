import type { DataType, SimpleKind, StructField, StructType } from './types.js';

export const DDL_NAMES: Readonly<Record<SimpleKind, string>> = {
  void: 'VOID',
  boolean: 'BOOLEAN',
  byte: 'TINYINT',
  short: 'SMALLINT',
  integer: 'INT',
  long: 'BIGINT',
  float: 'FLOAT',
  double: 'DOUBLE',
  string: 'STRING',
  binary: 'BINARY',
  date: 'DATE',
  timestamp: 'TIMESTAMP',
  timestamp_ntz: 'TIMESTAMP_NTZ',
};

/** What Spark's `StructType.toDDL` gives. */
export function formatDdl(schema: StructType): string {
  return schema.fields.map((field) => formatField(field, ' ')).join(',');
}

export function formatType(type: DataType): string {
  switch (type.kind) {
    case 'decimal':
      return `DECIMAL(${type.precision},${type.scale})`;
    case 'char':
    case 'varchar':
      return `${type.kind.toUpperCase()}(${type.length})`;
    case 'array':
      return `ARRAY<${formatType(type.elementType)}>`;
    case 'map':
      return `MAP<${formatType(type.keyType)}, ${formatType(type.valueType)}>`;
    case 'struct':
      return `STRUCT<${type.fields.map((field) => formatField(field, ': ')).join(', ')}>`;
    case 'unsupported':
      return type.name.toUpperCase();
    default:
      return DDL_NAMES[type.kind];
  }
}

export function quoteName(name: string): string {
  return /^[A-Za-z_]\w*$/.test(name) ? name : `\`${name.replaceAll('`', '``')}\``;
}

function formatField({ name, type, nullable, metadata }: StructField, separator: string): string {
  const { comment } = metadata;
  return [
    quoteName(name) + separator + formatType(type),
    ...(nullable ? [] : ['NOT NULL']),
    ...(typeof comment === 'string' ? [`COMMENT '${comment.replace(/['\\]/g, '\\$&')}'`] : []),
  ].join(' ');
}
