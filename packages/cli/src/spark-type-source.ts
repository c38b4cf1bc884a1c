import { HOLDS_JSON, IN_SOME_PARTS, formatType, isAtomic } from '#schema';
import type { DataType, StructField, StructType } from '#schema';
import { AtomNames, interfaceName, literal, propertyLines } from './type-source.js';

/** The source of an interface that reads a schema. `hasNanos` makes times `Date`s, which may drop them. */
export function typeSource(title: string, schema: StructType, hasNanos: boolean): string {
  const atoms = new AtomNames();

  const typeOf = (type: DataType, nullable: boolean, indent: string): string => {
    if (nullable && type.kind !== 'void') return `${typeOf(type, false, indent)} | null`;
    if (hasNanos && type.kind.startsWith('timestamp')) return 'Date';
    if (isAtomic(type)) return atoms.of(type);
    switch (type.kind) {
      case 'array': {
        const item = typeOf(type.elementType, type.containsNull, indent);
        return type.containsNull ? `(${item})[]` : `${item}[]`;
      }
      case 'map': {
        const value = typeOf(type.valueType, type.valueContainsNull, indent);
        return type.keyType.kind === 'string'
          ? `Record<string, ${value}>`
          : `Map<${typeOf(type.keyType, false, indent)}, ${value}>`;
      }
      case 'struct':
        return type.fields.some(isReadable) ? body(type.fields, indent) : 'Record<never, never>';
      case 'unsupported':
        return 'never';
    }
  };

  const body = (fields: readonly StructField[], outer: string): string => {
    const indent = `${outer}  `;
    const lines = fields.flatMap((field) => {
      const { name, type, nullable, metadata } = field;
      if (fields.some((other) => other !== field && other.name === name))
        return [`// Left out, since it is repeated: ${literal(name)}`];
      if (!isReadable(field))
        return [
          `// Left out, since rowsmith cannot read it: ${literal(`${name} ${formatType(type)}`)}`,
        ];
      const isOptional = metadata[IN_SOME_PARTS] ?? (metadata[HOLDS_JSON] && nullable);
      const declared = metadata[HOLDS_JSON] ? 'unknown' : typeOf(type, nullable, indent);
      const tags = metadata[HOLDS_JSON] ? ['@json'] : [];
      return propertyLines(name, fields, `${isOptional ? '?' : ''}: ${declared}`, tags);
    });
    return ['{', ...lines.map((line) => indent + line), `${outer}}`].join('\n');
  };

  const declaration = `/** @encoder */\nexport interface ${interfaceName(title)} ${body(schema.fields, '')}`;
  return atoms.fileOf([declaration]);
}

function isReadable({ type }: { type: DataType }): boolean {
  if (type.kind === 'array') return isReadable({ type: type.elementType });
  if (type.kind === 'map')
    return [type.keyType, type.valueType].every((part) => isReadable({ type: part }));
  return type.kind !== 'unsupported';
}
