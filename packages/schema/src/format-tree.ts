import { typeName } from './spark-json.js';
import { isAtomic, type DataType, type StructType } from './types.js';

/** What Spark's `printSchema` prints. */
export function formatTree(schema: StructType): string {
  return `root\n${branches(schema, ' |')}`;
}

function branches(type: DataType, prefix: string): string {
  const branch = (label: string, child: DataType, note = ''): string =>
    `${prefix}-- ${label}: ${typeName(child)}${note}\n${branches(child, `${prefix}    |`)}`;

  if (isAtomic(type)) return '';
  switch (type.kind) {
    case 'struct':
      return type.fields
        .map((field) => branch(field.name, field.type, ` (nullable = ${field.nullable})`))
        .join('');
    case 'array':
      return branch('element', type.elementType, ` (containsNull = ${type.containsNull})`);
    case 'map':
      return (
        branch('key', type.keyType) +
        branch('value', type.valueType, ` (valueContainsNull = ${type.valueContainsNull})`)
      );
    case 'unsupported':
      return '';
  }
}
