import { HOLDS_JSON, IN_SOME_PARTS, formatType, isAtomic, looseName } from '#schema';
import type { DataType, SimpleKind, StructField, StructType } from '#schema';

const NAMES: Readonly<Record<SimpleKind | 'char' | 'varchar', string>> = {
  void: 'null',
  boolean: 'boolean',
  byte: 'TinyInt',
  short: 'SmallInt',
  integer: 'Int',
  long: 'bigint',
  float: 'Float',
  double: 'number',
  string: 'string',
  char: 'string',
  varchar: 'string',
  binary: 'Uint8Array',
  date: 'IsoDate',
  timestamp: 'IsoInstant',
  timestamp_ntz: 'IsoDateTime',
};

const OURS = [
  'Decimal',
  'Float',
  'Int',
  'IsoDate',
  'IsoDateTime',
  'IsoInstant',
  'SmallInt',
  'TinyInt',
];
const TAKEN = [...OURS, 'Date', 'Map', 'Record', 'Uint8Array'];
const IDENTIFIER = /^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u;

/** The source of an interface that reads a schema. `hasNanos` makes times `Date`s, which may drop them. */
export function typeSource(title: string, schema: StructType, hasNanos: boolean): string {
  const imports = new Set<string>();
  const use = (name: string): string => {
    if (OURS.includes(name)) imports.add(name);
    return name;
  };

  const typeOf = (type: DataType, nullable: boolean, indent: string): string => {
    if (nullable && type.kind !== 'void') return `${typeOf(type, false, indent)} | null`;
    if (hasNanos && type.kind.startsWith('timestamp')) return 'Date';
    if (isAtomic(type) && type.kind !== 'decimal') return use(NAMES[type.kind]);
    switch (type.kind) {
      case 'decimal':
        return `${use('Decimal')}<${type.precision}, ${type.scale}>`;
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
      const key = propertyName(name, fields);
      const tags = [
        ...(key === name ? [] : [`@column ${literal(name)}`]),
        ...(metadata[HOLDS_JSON] ? ['@json'] : []),
      ];
      const isOptional = metadata[IN_SOME_PARTS] ?? (metadata[HOLDS_JSON] && nullable);
      const declared = metadata[HOLDS_JSON] ? 'unknown' : typeOf(type, nullable, indent);
      return [
        ...(tags.length > 0 ? [`/** ${tags.join(' ')} */`] : []),
        `${IDENTIFIER.test(key) ? key : literal(key)}${isOptional ? '?' : ''}: ${declared};`,
      ];
    });
    return ['{', ...lines.map((line) => indent + line), `${outer}}`].join('\n');
  };

  const declaration = `/** @encoder */\nexport interface ${interfaceName(title)} ${body(schema.fields, '')}`;
  const head =
    imports.size === 0
      ? ''
      : `import type { ${[...imports].sort().join(', ')} } from 'rowsmith';\n\n`;
  return head + declaration;
}

function isReadable({ type }: { type: DataType }): boolean {
  if (type.kind === 'array') return isReadable({ type: type.elementType });
  if (type.kind === 'map')
    return [type.keyType, type.valueType].every((part) => isReadable({ type: part }));
  return type.kind !== 'unsupported';
}

/** A string that can end neither a comment nor a line, and starts no tag. */
function literal(text: string): string {
  const escape = (character: string): string =>
    `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return JSON.stringify(text).replace(/(?<=\*)\/|[@`\u2028\u2029]/g, escape);
}

function wordsOf(text: string): string[] {
  return (text.match(/[\p{L}\p{Nd}]+/gu) ?? []).map((word) =>
    word.replace(/^./u, (first) => first.toUpperCase()),
  );
}

/** `Placed At` becomes `placedAt`, unless another column could be taken for that. */
function propertyName(name: string, fields: readonly StructField[]): string {
  if (IDENTIFIER.test(name)) return name;
  const camelOf = (text: string): string => {
    const [first = '', ...rest] = wordsOf(text);
    return first.toLowerCase() + rest.join('');
  };
  const key = camelOf(name);
  const isOwn = fields.every(
    (other) => other.name === name || looseName(camelOf(other.name)) !== looseName(key),
  );
  return IDENTIFIER.test(key) && isOwn ? key : name;
}

export function interfaceName(title: string): string {
  const name = wordsOf(title).join('');
  return /^\p{Lu}/u.test(name) && IDENTIFIER.test(name) && !TAKEN.includes(name)
    ? name
    : `${IDENTIFIER.test(name) ? name : ''}Row`;
}
