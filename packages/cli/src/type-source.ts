// What it takes to print TypeScript for someone else's schema. Their names and texts stay text.
import { looseName, type AtomicType, type SimpleKind } from '#schema';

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

/** Names the types of atoms, and imports those that are rowsmith's. */
export class AtomNames {
  readonly #imports = new Set<string>();

  of(type: AtomicType): string {
    const name = type.kind === 'decimal' ? 'Decimal' : NAMES[type.kind];
    if (OURS.includes(name)) this.#imports.add(name);
    return type.kind === 'decimal' ? `${name}<${type.precision}, ${type.scale}>` : name;
  }

  /** A file of these declarations. */
  fileOf(declarations: readonly string[]): string {
    const names = [...this.#imports].sort().join(', ');
    const head = names === '' ? [] : [`import type { ${names} } from 'rowsmith';`];
    return [...head, ...declarations].join('\n\n');
  }
}

/** A property that reads the column `name`, among `siblings`. `rest` follows its key, as `?: Int` does. */
export function propertyLines(
  name: string,
  siblings: readonly { readonly name: string }[],
  rest: string,
  tags: readonly string[] = [],
): string[] {
  const key = propertyName(name, siblings);
  const all = [...(key === name ? [] : [`@column ${literal(name)}`]), ...tags];
  return [
    ...(all.length > 0 ? [`/** ${all.join(' ')} */`] : []),
    `${IDENTIFIER.test(key) ? key : literal(key)}${rest};`,
  ];
}

/** A string that can end neither a comment nor a line, and starts no tag. */
export function literal(text: string): string {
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
function propertyName(name: string, fields: readonly { readonly name: string }[]): string {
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
