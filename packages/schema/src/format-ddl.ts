import { typeName } from './spark-json.js';
import { DDL_NAMES, type DataType, type StructField, type StructType } from './types.js';

/** What Spark's `StructType.toDDL` gives. */
export function formatDdl(schema: StructType): string {
  return schema.fields.map((field) => formatField(field, ' ')).join(',');
}

export function formatType(type: DataType): string {
  switch (type.kind) {
    case 'decimal':
    case 'char':
    case 'varchar':
    case 'unsupported':
      return typeName(type).toUpperCase();
    case 'array':
      return `ARRAY<${formatType(type.elementType)}>`;
    case 'map':
      return `MAP<${formatType(type.keyType)}, ${formatType(type.valueType)}>`;
    case 'struct':
      return `STRUCT<${type.fields.map((field) => formatField(field, ': ')).join(', ')}>`;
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
