import { avroNameOf, isNullableLayout, rowLayoutOf, timeUnitOf, withoutNamespace } from '#formats';
import type {
  AtomLayout,
  AvroField,
  AvroLayout,
  AvroType,
  RecordLayout,
  UnionLayout,
} from '#formats';
import { formatType, looseName, type AtomicType } from '#schema';
import { AtomNames, interfaceName, literal, propertyLines } from './type-source.js';

/** The source of a type that reads and writes the messages of a schema. Without a `name`, a record keeps its own. */
export function avroTypeSource(avro: AvroType, name: string | undefined, fallback: string): string {
  const root = rowLayoutOf(avro);
  const title = name ?? (avro.kind === 'record' ? withoutNamespace(avro.name) : fallback);
  return new Printer().fileOf(root, interfaceName(title));
}

class Printer {
  readonly #atoms = new AtomNames();
  readonly #taken = new Set<string>();
  /** By full name and body: where a recursive field is left out, one record can have two bodies. */
  readonly #names = new Map<string, string>();
  readonly #declarations: string[] = [];

  fileOf(root: RecordLayout | UnionLayout, name: string): string {
    this.#taken.add(name);
    const declaration =
      root.kind === 'record'
        ? `interface ${name} ${this.#body(root)}`
        : `type ${name} = ${this.#union(root)};`;
    return this.#atoms.fileOf([`/** @encoder */\nexport ${declaration}`, ...this.#declarations]);
  }

  #typeOf(layout: AvroLayout): string {
    switch (layout.kind) {
      case 'atom':
        return this.#atom(layout);
      case 'array': {
        const item = this.#typeOf(layout.items);
        return item.includes('|') ? `(${item})[]` : `${item}[]`;
      }
      case 'map': {
        const [key, value] = [layout.keys, layout.values].map((part) => this.#typeOf(part));
        return `${key === 'string' ? 'Record' : 'Map'}<${key}, ${value}>`;
      }
      case 'record':
        return layout.fields.some(isReadable)
          ? this.#declare(layout.avro, 'interface', this.#body(layout))
          : 'Record<never, never>';
      case 'optional':
        return orNull(this.#typeOf(layout.branches[layout.widest]), isNullableLayout(layout));
      case 'union':
        return orNull(this.#union(layout), isNullableLayout(layout));
      case 'unsupported':
        return 'never';
    }
  }

  #atom({ avro, type }: AtomLayout): string {
    if (avro.kind === 'enum' && avro.symbols.length > 0)
      return this.#declare(avro, 'type', `= ${avro.symbols.map(quoted).join(' | ')};`);
    const isDate = type.kind === 'timestamp' && timeUnitOf(avro) === 'ms';
    return isDate ? 'Date' : this.#atoms.of(type as AtomicType);
  }

  #body({ avro, fields }: RecordLayout): string {
    const lines = avro.fields.flatMap((field, at) => {
      const layout = fields[at];
      if (!isReadable(layout)) {
        const what = literal(`${field.name} ${formatType(layout.type)}`);
        return [`// Left out, since rowsmith cannot read it: ${what}`];
      }
      const rest = `: ${this.#typeOf(layout)}`;
      const tags = [...aliasesOf(field, avro.fields), ...defaultOf(field, layout)];
      return [...commentOf(field), ...propertyLines(field.name, avro.fields, rest, tags)];
    });
    return ['{', ...lines.map((line) => `  ${line}`), '}'].join('\n');
  }

  /** Records are the variants of a discriminated union. Other branches are members, as in Spark. */
  #union({ branches, nullIndex, tags, type }: UnionLayout): string {
    const held = branches.filter((_, at) => at !== nullIndex);
    const records = held.filter((one) => one.kind === 'record');
    if (records.length < held.length) {
      const members = held.map((one, at) => `member${at}: ${this.#typeOf(one)} | null`);
      return `{ ${members.join('; ')} }`;
    }
    const names = records.map(({ avro }) => withoutNamespace(avro.name));
    const areDistinct = new Set(names.map(looseName)).size === names.length;
    const values =
      tags?.filter((tag) => tag !== undefined) ??
      (areDistinct ? names : records.map(({ avro }) => avro.name));
    const key = tags
      ? quoted(type.fields[0].name).replace(/^'([a-z]\w*)'$/i, '$1')
      : freeName(records);
    const variants = records.map((record, at) => {
      const value = values[at];
      const tag = `{ ${key}: ${typeof value === 'string' ? quoted(value) : String(value)} }`;
      return record.fields.length > 0 ? `(${tag} & ${this.#typeOf(record)})` : tag;
    });
    return variants.join(' | ');
  }

  #declare(avro: AvroType, keyword: string, body: string): string {
    const key = `${avroNameOf(avro)} ${body}`;
    const known = this.#names.get(key);
    if (known !== undefined) return known;
    const stem = interfaceName(withoutNamespace(avroNameOf(avro)));
    let name = stem;
    for (let count = 2; this.#taken.has(name); count++) name = `${stem}${count}`;
    this.#taken.add(name);
    this.#names.set(key, name);
    this.#declarations.push(`export ${keyword} ${name} ${body}`);
    return name;
  }
}

/** A record is read without the fields that cannot be. */
function isReadable(layout: AvroLayout): boolean {
  if (layout.kind === 'array') return isReadable(layout.items);
  if (layout.kind === 'map') return isReadable(layout.keys) && isReadable(layout.values);
  return 'branches' in layout ? layout.branches.every(isReadable) : layout.kind !== 'unsupported';
}

function orNull(type: string, isNullable: boolean): string {
  return isNullable && type !== 'null' ? `${type} | null` : type;
}

function quoted(text: string): string {
  return /^[\w.]*$/.test(text) ? `'${text}'` : literal(text);
}

/** For a tag, which no record has as a field. */
function freeName(records: readonly RecordLayout[]): string {
  const taken = records.flatMap(({ avro }) =>
    [withoutNamespace(avro.name), ...avro.fields.map(({ name }) => name)].map(looseName),
  );
  let name = ['type', 'kind'].find((one) => !taken.includes(one)) ?? 'tag';
  for (let count = 2; taken.includes(name); count++) name = `tag${count}`;
  return name;
}

/** As line comments, in which no tag counts. */
function commentOf({ attributes: { doc } }: AvroField): string[] {
  const lines = typeof doc === 'string' ? doc.split(/[\n\r\u2028\u2029]+/) : [];
  // TypeScript heeds its own directives there.
  return lines
    .filter((line) => line.trim())
    .map((line) => `// ${line.trim().replace(/^[/\s]*@/, '(at)')}`);
}

/** Without them, an older message would give the field's default in place of its value. */
function aliasesOf({ attributes: { aliases } }: AvroField, fields: readonly AvroField[]): string[] {
  const names = (Array.isArray(aliases) ? aliases : []).filter(
    (alias): alias is string =>
      typeof alias === 'string' && alias !== '' && !fields.some(({ name }) => name === alias),
  );
  const texts = names.map((name) => (/^\w+$/.test(name) ? name : literal(name)));
  return texts.length > 0 ? [`@renamedFrom ${texts.join(', ')}`] : [];
}

/** So that older messages, which lack the field, are read. Avro spells other defaults in its own way. */
function defaultOf({ attributes }: AvroField, layout: AvroLayout): string[] {
  const value = attributes.default;
  if (value === undefined) return [];
  const text = typeof value === 'string' ? literal(value) : JSON.stringify(value);
  const own = layout.kind === 'optional' ? layout.branches[layout.widest] : layout;
  const isPlain = own.kind === 'atom' && own.avro.attributes.logicalType === undefined;
  const fits: Record<string, boolean | undefined> = {
    boolean: typeof value === 'boolean',
    int: Number.isInteger(value) && Math.abs(value as number) < 2 ** 31,
    long: Number.isSafeInteger(value),
    float: typeof value === 'number',
    double: typeof value === 'number',
    string: typeof value === 'string',
    enum: own.avro.kind === 'enum' && own.avro.symbols.includes(value as string),
  };
  const isSame =
    value === null
      ? isNullableLayout(layout)
      : isPlain
        ? fits[own.avro.kind]
        : text === { array: '[]', map: '{}' }[own.avro.kind as string];
  return isSame ? [`@whenMissing ${text}`] : [];
}
