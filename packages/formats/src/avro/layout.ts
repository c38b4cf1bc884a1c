// How an Avro schema holds a Spark type. Files and messages are both read and written by this.
import { MAX_DEPTH, TOO_DEEP, fieldsOfColumns, nullableField } from '#schema';
import type { DataType, StructField, StructType, Target } from '#schema';
import { atomTypeOf } from './atom-types.js';
import { avroNameOf, leastSizeOf } from './types.js';
import type { AvroArray, AvroAtom, AvroRecord, AvroType, AvroUnion } from './types.js';
import { taggingOf, type Tag } from './variants.js';

export type AvroLayout =
  | AtomLayout
  | ArrayLayout
  | MapLayout
  | RecordLayout
  | OptionalLayout
  | UnionLayout
  | (Base<AvroType> & { readonly kind: 'unsupported' });

interface Base<Avro, Type = DataType> {
  readonly avro: Avro;
  /** An object of its own, but for an `OptionalLayout`'s, which is its widest branch's. */
  readonly type: Type;
}

export interface AtomLayout extends Base<AvroAtom> {
  readonly kind: 'atom';
}

export interface ArrayLayout extends Base<AvroType> {
  readonly kind: 'array';
  readonly items: AvroLayout;
  /** No item has fewer bytes. */
  readonly itemSize: number;
}

export interface MapLayout extends Base<AvroType> {
  readonly kind: 'map';
  readonly keys: AvroLayout;
  readonly values: AvroLayout;
  readonly itemSize: number;
}

export interface RecordLayout extends Base<AvroRecord, StructType> {
  readonly kind: 'record';
  readonly fields: readonly AvroLayout[];
}

/** A union whose branches are null or of one Spark type, as `int` and `long` are. */
export interface OptionalLayout extends Base<AvroUnion> {
  readonly kind: 'optional';
  readonly branches: readonly AvroLayout[];
  /** -1 if it has no null. */
  readonly nullIndex: number;
  /** The branch that holds every value. */
  readonly widest: number;
}

/** Any other union: a struct with a field for each branch, and for variants a tag before those. */
export interface UnionLayout extends Base<AvroUnion, StructType> {
  readonly kind: 'union';
  readonly branches: readonly AvroLayout[];
  readonly nullIndex: number;
  /** By branch: the position of its field, or -1. */
  readonly positions: readonly number[];
  /** By branch, if the first field is a tag. */
  readonly tags: readonly (Tag | undefined)[] | undefined;
}

/** Named types that use each other can stand for a tree of any size, so only this much is laid out. */
const MAX_UNWANTED_TYPES = 2 ** 17;

/** The row that a schema stands for. Only a `target` can tell a foreign union of records for its variants. */
export function rowLayoutOf(avro: AvroType, target?: Target): RecordLayout | UnionLayout {
  const root = new Planner().layout(avro, target, 0);
  if (root.kind === 'record' || (root.kind === 'union' && root.nullIndex < 0)) return root;
  // As in an encoder, what is no struct is one column.
  const fields = [{ name: 'value', type: avro, attributes: {} }];
  const leastSize = leastSizeOf(avro);
  const record = {
    kind: 'record',
    name: '',
    fields,
    sizedFields: fields,
    leastSize,
    attributes: {},
  } as const;
  return new Planner().layout(record, target, 0) as RecordLayout;
}

/** The columns of a file that has this schema. */
export function structTypeOfAvro(avro: AvroType, target?: Target): StructType {
  return rowLayoutOf(avro, target).type;
}

export function isNullableLayout(layout: AvroLayout): boolean {
  return 'nullIndex' in layout ? layout.nullIndex >= 0 : layout.type.kind === 'void';
}

/** Why a row is refused if it has a branch that no member reads. It would look like a union with no value. */
export function unreadBranchMessage(
  { branches, positions, type }: UnionLayout,
  at: number,
): string {
  const [name, member] = [avroNameOf(branches[at].avro), type.fields[positions[at]].name];
  return `the type has no field for the union's branch ${name}; add ${member}`;
}

/** What a logical type becomes if Spark has no type for it. */
const BARE_KINDS: readonly DataType['kind'][] = ['integer', 'long', 'binary'];

/** Describes the first logical type that is read as bare numbers or bytes, such as `time-millis`. */
export function unmappedLogicalType(layout: AvroLayout, field = 'value'): string | undefined {
  const firstIn = (
    parts: readonly AvroLayout[],
    names: readonly string[] = [],
  ): string | undefined =>
    parts.map((part, at) => unmappedLogicalType(part, names.at(at) ?? field)).find(Boolean);
  switch (layout.kind) {
    case 'atom': {
      const { logicalType } = layout.avro.attributes;
      const isBare = typeof logicalType === 'string' && BARE_KINDS.includes(layout.type.kind);
      return isBare ? `the logical type ${logicalType} of ${field}` : undefined;
    }
    case 'array':
      return firstIn([layout.items]);
    case 'map':
      return firstIn([layout.keys, layout.values]);
    case 'record':
      return firstIn(
        layout.fields,
        layout.avro.fields.map(({ name }) => name),
      );
    case 'optional':
    case 'union':
      return firstIn(layout.branches);
    case 'unsupported':
      return undefined;
  }
}

class Planner {
  readonly #open = new Set<AvroType>();
  #count = 0;

  layout(avro: AvroType, target: Target | undefined, depth: number): AvroLayout {
    this.#count++;
    if (depth > MAX_DEPTH + 1) return unsupported(avro, `a type ${TOO_DEEP}`);
    if (avro.kind === 'union') return this.#union(avro, target, depth);
    if (avro.kind === 'record') return this.#record(avro, target, depth);
    if (avro.kind === 'map') return this.#map(avro, MAP_KEY, avro.values, target, depth);
    if (avro.kind === 'array') return this.#array(avro, target, depth);
    const type = atomTypeOf(avro);
    // A time of day is a bare count, so only its width tells the unit: wider fields hold microseconds.
    const isMillis = type.kind === 'integer' && avro.attributes.logicalType === 'time-millis';
    if (isMillis && target && target.kind !== 'integer')
      return unsupported(avro, `time-millis as ${target.kind}`);
    return type.kind === 'unsupported'
      ? unsupported(avro, type.name)
      : { kind: 'atom', avro, type };
  }

  #array(avro: AvroArray, target: Target | undefined, depth: number): AvroLayout {
    const pair = avro.items.kind === 'record' ? avro.items.fields : [];
    // Avro's own maps have only strings for keys. Iceberg marks the others so.
    if (avro.attributes.logicalType === 'map' && pair.length === 2 && target?.kind !== 'array')
      return this.#map(avro, pair[0].type, pair[1].type, target, depth);
    const element = target?.kind === 'array' ? target.element : undefined;
    const items = this.layout(avro.items, element, depth + 1);
    const containsNull = isNullableLayout(items);
    const type = { kind: 'array', elementType: items.type, containsNull } as const;
    return { kind: 'array', avro, type, items, itemSize: leastSizeOf(avro.items) };
  }

  #map(
    avro: AvroType,
    key: AvroType,
    value: AvroType,
    target: Target | undefined,
    depth: number,
  ): AvroLayout {
    if (avro.kind === 'array' && this.#open.has(avro.items)) return recursive(avro, avro.items);
    const wanted = target?.kind === 'map' ? target : undefined;
    if (avro.kind === 'array') this.#open.add(avro.items);
    const keys = this.layout(key, wanted?.key, depth + 1);
    const values = this.layout(value, wanted?.value, depth + 1);
    if (avro.kind === 'array') this.#open.delete(avro.items);
    const valueContainsNull = isNullableLayout(values);
    const type = {
      kind: 'map',
      keyType: keys.type,
      valueType: values.type,
      valueContainsNull,
    } as const;
    const itemSize = leastSizeOf(key) + leastSizeOf(value);
    return { kind: 'map', avro, type, keys, values, itemSize };
  }

  #record(avro: AvroRecord, target: Target | undefined, depth: number): AvroLayout {
    if (this.#open.has(avro)) return recursive(avro, avro);
    if (!target && this.#count > MAX_UNWANTED_TYPES)
      return unsupported(avro, `${avro.name}, in a schema of over ${MAX_UNWANTED_TYPES} types`);
    const names = avro.fields.map(({ name }) => name);
    const targets = targetsOf(target, names);
    this.#open.add(avro);
    const fields = avro.fields.map(({ type }, at) => this.layout(type, targets[at], depth + 1));
    this.#open.delete(avro);
    const columns = fields.map((field, at): StructField => {
      return { name: names[at], type: field.type, nullable: isNullableLayout(field), metadata: {} };
    });
    return { kind: 'record', avro, type: { kind: 'struct', fields: columns }, fields };
  }

  #union(avro: AvroUnion, target: Target | undefined, depth: number): AvroLayout {
    const nullIndex = avro.branches.findIndex(({ kind }) => kind === 'null');
    const tagging = taggingOf(avro, target);
    const widest = tagging ? -1 : widestBranch(avro);
    if (widest >= 0) {
      const laid = avro.branches.map((branch) => this.layout(branch, target, depth));
      const { type } = laid[widest];
      const branches = laid.map((one, at) =>
        at === widest || at === nullIndex ? one : ({ ...one, type: { ...type } } as AvroLayout),
      );
      return { kind: 'optional', avro, type, branches, nullIndex, widest };
    }

    let count = 0;
    const columns =
      tagging?.columns ??
      avro.branches.map((_, at) => (at === nullIndex ? undefined : `member${count++}`));
    const fields = tagging ? [tagging.field] : [];
    const names = [...fields.map(({ name }) => name), ...columns.flatMap((name) => name ?? [])];
    const targets = targetsOf(target, names);
    const positions: number[] = [];
    const branches = avro.branches.map((branch, at) => {
      const name = columns[at];
      const wanted = name === undefined ? undefined : targets[fields.length];
      const layout = this.layout(branch, wanted, depth + 1);
      positions.push(name === undefined ? -1 : fields.push(nullableField(name, layout.type)) - 1);
      return layout;
    });
    const type = { kind: 'struct', fields } as const;
    return { kind: 'union', avro, type, branches, nullIndex, positions, tags: tagging?.tags };
  }
}

const MAP_KEY: AvroAtom = { kind: 'string', attributes: {} };

function unsupported(avro: AvroType, name: string): AvroLayout {
  return { kind: 'unsupported', avro, type: { kind: 'unsupported', name } };
}

function recursive(avro: AvroType, record: AvroType): AvroLayout {
  return unsupported(avro, `the recursive ${avroNameOf(record)}`);
}

function targetsOf(target: Target | undefined, names: readonly string[]): (Target | undefined)[] {
  if (target?.kind !== 'struct') return [];
  return fieldsOfColumns(target, names).map((at) =>
    at === undefined ? undefined : target.fields[at].target,
  );
}

/** The branch that can hold the values of all the others, or -1. */
function widestBranch({ branches }: AvroUnion): number {
  const held = branches.filter(({ kind }) => kind !== 'null');
  if (held.length <= 1) return branches.indexOf(held.at(0) ?? branches[0]);
  const isPlain = held.every((one) => 'attributes' in one && !('logicalType' in one.attributes));
  const kinds = held.map(({ kind }) => kind).sort();
  const wide = { 'int,long': 'long', 'double,float': 'double' }[kinds.join()];
  return isPlain ? branches.findIndex(({ kind }) => kind === wide) : -1;
}
