// The Avro schema of a shape.
import { columnOf, dataTypeOf, isNullable, mayBeMissing, rowShapeOf, storedShape } from '#encoder';
import type { Field, Shape, StructShape, UnionShape } from '#encoder';
import { ANY_ITEM, ANY_KEY, SchemaError, describeValue, type Issue, type Path } from '#errors';
import type { AtomicType } from '#schema';
import type { NamedShape } from '../format.js';
import { defaultOf } from './write-default.js';
import { CONNECT_TYPE, VARIANT_MARK, decimalSize, withoutNamespace } from './types.js';

export interface AvroSchemaOptions {
  /** Of the outermost record. By default it is the type's. */
  readonly name?: string | undefined;
  readonly namespace?: string | undefined;
}

export interface AvroStyle extends AvroSchemaOptions {
  /** The columns to keep, if not all. */
  readonly columns?: readonly string[];
  /** Which discriminated unions are unions of records. The rest are stored as in Parquet. */
  readonly unions: 'all' | 'nested' | 'none';
}

const NAME = /^[A-Za-z_]\w*$/;
const RESERVED = /^(null|boolean|int|long|float|double|bytes|string)$/;

/** Throws a `SchemaError` if Avro cannot hold a column's name. */
export function avroSchemaOf(type: NamedShape, style: AvroStyle): object {
  const [typeName, row] = [type.name, rowShapeOf(type.shape)];
  const { name = typeName.includes(' ') ? 'topLevelRecord' : nameFor(typeName), namespace } = style;
  const full = namespace && !name.includes('.') ? `${namespace}.${name}` : name;
  const isValid = typeof name === 'string' && full.split('.').every((part) => NAME.test(part));
  if (!isValid || RESERVED.test(withoutNamespace(full)))
    throw new TypeError(`${describeValue(full)} is no name that Avro allows for a record`);

  const writer = new SchemaWriter(style.unions !== 'none');
  const place = { name: full, path: [] };
  const json =
    style.unions === 'all' ? writer.held(row, place) : writer.record(row, place, style.columns);
  if (writer.issues.length === 0) return json as object;
  throw new SchemaError(`${typeName} has no Avro schema`, writer.issues, {
    remedies: ['Give the column another name: in a type, tag its field @column.'],
  });
}

interface Place {
  /** The full name for a named type here. As in Spark, it is in the namespace of what holds it. */
  readonly name: string;
  readonly path: Path;
}

/** A capital keeps it apart from the primitives' names. */
function nameFor(text: string): string {
  const name = text.replace(/\W+/g, '_').replace(/^(?![A-Za-z_])/, '_');
  return name[0].toUpperCase() + name.slice(1);
}

function inside(place: Place, column: string, label: Path[number]): Place {
  return { name: `${place.name}.${nameFor(column)}`, path: [...place.path, label] };
}

class SchemaWriter {
  readonly issues: Issue[] = [];
  readonly #taken = new Set<string>();
  readonly #hasUnions: boolean;

  constructor(hasUnions: boolean) {
    this.#hasUnions = hasUnions;
  }

  /** The type of a shape's values that are not null. */
  held(shape: Shape, place: Place): unknown {
    if (shape.kind === 'union' && this.#isUnionOfRecords(shape)) return this.#union(shape, place);
    if (isWrapper(shape)) return this.held(shape.of, place);
    const type = dataTypeOf(shape);
    const item = { ...place, path: [...place.path, ANY_ITEM] };
    if (shape.kind === 'array' || shape.kind === 'set')
      return { type: 'array', items: this.#cell(shape.of, isNullable(shape.of), item) };
    if (shape.kind === 'map' || shape.kind === 'record') {
      const { key, value } = shape;
      if (dataTypeOf(key).kind === 'string')
        return { type: 'map', values: this.#cell(value, isNullable(value), item) };
      const named = this.#named('record', place);
      const fields = [
        { name: 'key', type: this.held(key, inside(place, 'key', ANY_KEY)) },
        {
          name: 'value',
          type: this.#cell(value, isNullable(value), inside(place, 'value', ANY_ITEM)),
        },
      ];
      return { type: 'array', logicalType: 'map', items: { ...named, fields } };
    }
    if (type.kind === 'struct') return this.record(shape, place);
    if (
      shape.kind === 'oneOf' &&
      shape.members.every((one) => typeof one === 'string' && NAME.test(one))
    )
      return { ...this.#named('enum', place), symbols: [...shape.members] };
    return this.#atom(type as AtomicType, place);
  }

  record(shape: Shape, place: Place, columns?: readonly string[]): object {
    const stored = storedShape(shape);
    const fields =
      stored.kind === 'tuple'
        ? stored.items.map((item, at) => ({ key: `_${at + 1}`, shape: item, optional: false }))
        : (stored as StructShape).fields;
    const kept = fields.filter((field) => columns?.includes(columnOf(field)) ?? true);
    return { ...this.#named('record', place), fields: kept.map((one) => this.#field(one, place)) };
  }

  #field(field: Field, outer: Place): object {
    const { key, shape, optional, whenMissing = null, renamedFrom = [] } = field;
    const name = columnOf(field);
    const place = inside(outer, name, key);
    if (!NAME.test(name)) {
      const rule = 'it allows A to Z, a to z, digits and _, and no digit first';
      const message = `Avro cannot hold the name ${describeValue(name)}: ${rule}`;
      this.issues.push({ code: 'unsupported_type', path: place.path, message });
    }
    // A default is of a union's first branch.
    const type = this.#cell(shape, optional || isNullable(shape), place, whenMissing === null);
    const value = mayBeMissing(field) ? defaultOf(field, type) : undefined;
    const aliases = renamedFrom.filter((alias) => NAME.test(alias));
    return {
      name,
      type,
      ...(value !== undefined && { default: value }),
      ...(aliases.length > 0 && { aliases }),
    };
  }

  #cell(shape: Shape, nullable: boolean, place: Place, isNullFirst = true): unknown {
    const held = this.held(shape, place);
    if (!nullable || held === 'null') return held;
    return (isNullFirst ? ['null', held] : [held, 'null']).flat();
  }

  /** JSON has no bigint to mark a variant with. */
  #isUnionOfRecords({ flat, variants }: UnionShape): boolean {
    return this.#hasUnions && !flat && typeof tagOf(variants[0]) !== 'bigint';
  }

  #union({ tag, variants }: UnionShape, place: Place): object[] {
    return variants.map((variant) => {
      const column = columnOf(variant);
      const record = this.record(variant.shape, { ...inside(place, column, ''), path: place.path });
      return { ...record, [VARIANT_MARK]: { tag: columnOf(tag), value: tagOf(variant), column } };
    });
  }

  #atom(type: AtomicType, place: Place): unknown {
    switch (type.kind) {
      case 'void':
        return 'null';
      case 'byte':
        return { type: 'int', [CONNECT_TYPE]: 'int8' };
      case 'short':
        return { type: 'int', [CONNECT_TYPE]: 'int16' };
      case 'integer':
        return 'int';
      case 'binary':
        return 'bytes';
      case 'string':
      case 'char':
      case 'varchar':
        return 'string';
      case 'date':
        return { type: 'int', logicalType: 'date' };
      case 'timestamp':
        return { type: 'long', logicalType: 'timestamp-micros' };
      case 'timestamp_ntz':
        return { type: 'long', logicalType: 'local-timestamp-micros' };
      case 'decimal': {
        const { precision, scale } = type;
        const size = decimalSize(precision);
        return { ...this.#named('fixed', place), size, logicalType: 'decimal', precision, scale };
      }
      case 'boolean':
      case 'long':
      case 'float':
      case 'double':
        return type.kind;
    }
  }

  #named(type: string, place: Place): object {
    let full = place.name;
    for (let suffix = 2; this.#taken.has(full); suffix++) full = `${place.name}_${suffix}`;
    this.#taken.add(full);
    const name = withoutNamespace(full);
    return { type, name, ...(name !== full && { namespace: full.slice(0, -name.length - 1) }) };
  }
}

const WRAPPERS = ['nullable', 'option', 'bean', 'codec', 'adapted'] as const;

/** Whether it is stored as the shape that it holds. */
function isWrapper(shape: Shape): shape is Extract<Shape, { kind: (typeof WRAPPERS)[number] }> {
  return WRAPPERS.some((kind) => kind === shape.kind);
}

function tagOf(variant: Field): unknown {
  return (storedShape(variant.shape) as StructShape).tag?.value;
}
