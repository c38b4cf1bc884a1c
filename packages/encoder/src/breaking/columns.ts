// Compares two shapes as their columns bind.
import { ANY_ITEM, ANY_KEY, describeValue, type Path } from '#errors';
import { canUpCast, formatType, pairNames } from '#schema';
import { columnOf } from '../flat/columns.js';
import { castingDecoder } from '../leaves/casts.js';
import { leafOfShape } from '../leaves/leaf-of.js';
import { dataTypeOf } from '../shape-schema.js';
import { isLeafShape, mayBeMissing } from '../shape.js';
import type { Field, LeafShape, Shape, StructShape, TupleShape, UnionShape } from '../shape.js';
import { storedShape, unionStruct, variantsOf } from '../stored-shape.js';
import { peeled, repeats, unpairedChanges, wrapperChanges, type Peeled } from './fields.js';
import { finding, shapeOfField, type BreakingChange, type Pair } from './findings.js';
import { jsonChanges } from './json.js';
import { leafChanges } from './leaves.js';

export function columnChanges(pair: Pair): BreakingChange[] {
  const [older, newer] = [peeled(pair.older), peeled(pair.newer)];
  return [...wrapperChanges(pair, older, newer), ...valueChanges(pair, older.shape, newer.shape)];
}

function valueChanges(
  pair: Pair,
  older: Peeled['shape'],
  newer: Peeled['shape'],
): BreakingChange[] {
  const { path } = pair;
  const inside = (segment: string, from: Shape, to: Shape): BreakingChange[] =>
    columnChanges({ older: from, newer: to, path: [...path, segment] });

  if (older.kind === 'never') return [];
  if (older.kind === 'json' && newer.kind !== 'json') {
    const mend = { tag: '@json', advice: 'tag it @json' };
    return [finding('type_mismatch', pair, 'old data is JSON text', mend)];
  }
  if (isLeafShape(newer)) return atomChanges(pair, older, newer);
  switch (newer.kind) {
    case 'json':
    case 'unknown':
    case 'anyOf':
      if (older.kind !== 'json' || newer.kind !== 'json')
        return [finding('type_mismatch', pair, 'old data is not JSON text')];
      return jsonChanges({ older: older.of, newer: newer.of, path });
    case 'array':
    case 'set':
      if (older.kind !== 'array' && older.kind !== 'set') return [mismatch(pair)];
      return [
        ...(newer.kind === 'set' && older.kind !== 'set' ? [repeats(pair)] : []),
        ...inside(ANY_ITEM, older.of, newer.of),
      ];
    case 'map':
    case 'record':
      if (older.kind !== 'map' && older.kind !== 'record') return [mismatch(pair)];
      return [
        ...inside(ANY_KEY, older.key, newer.key),
        ...inside(ANY_ITEM, older.value, newer.value),
      ];
    case 'tuple':
      return isRow(older) ? tupleChanges(pair, structOf(older), newer) : [mismatch(pair)];
    case 'struct':
      return isRow(older) ? structChanges(structOf(older), newer, path) : [mismatch(pair)];
    case 'union':
      if (older.kind === 'union') return unionChanges(pair, older, newer);
      return [finding('type_mismatch', pair, "old data does not have a union's columns")];
  }
}

function mismatch(pair: Pair): BreakingChange {
  const [from, to] = [pair.older, pair.newer]
    .map(dataTypeOf)
    .map((type) => formatType(type).replace(/<.*/s, ''));
  return finding('type_mismatch', pair, `${from} cannot be read as ${to}`);
}

function atomChanges(pair: Pair, older: Shape, newer: LeafShape): BreakingChange[] {
  if (['array', 'map', 'struct'].includes(dataTypeOf(older).kind)) return [mismatch(pair)];
  const [from, to] = [leafOfShape(older as LeafShape), leafOfShape(newer)];
  if (!canUpCast(from.type, to.type)) return [mismatch(pair)];
  const route = { write: from.toRow, read: castingDecoder(from.type, to).fromRow };
  return leafChanges(pair, older as LeafShape, [newer], route);
}

function isRow(shape: Shape): shape is StructShape | TupleShape | UnionShape {
  return shape.kind === 'struct' || shape.kind === 'tuple' || shape.kind === 'union';
}

function structOf(shape: StructShape | TupleShape | UnionShape): StructShape {
  if (shape.kind !== 'tuple') return storedShape(shape) as StructShape;
  const fields = shape.items.map((item, at) => ({
    key: `_${at + 1}`,
    shape: item,
    optional: false,
  }));
  return { kind: 'struct', fields };
}

function tupleChanges(
  pair: Pair,
  { fields }: StructShape,
  { items }: TupleShape,
): BreakingChange[] {
  if (fields.length !== items.length) {
    const problem = `a tuple of ${items.length} cannot read ${fields.length} columns`;
    return [finding('column_count', pair, problem)];
  }
  return items.flatMap((newer, at) =>
    columnChanges({ older: shapeOfField(fields[at]), newer, path: [...pair.path, at] }),
  );
}

type CompareFields = (older: Field, newer: Field, pair: Pair) => BreakingChange[];

function structChanges(
  older: StructShape,
  newer: StructShape,
  path: Path,
  compare: CompareFields = (_older, _newer, pair) => columnChanges(pair),
): BreakingChange[] {
  const pairings = pairNames(
    newer.fields.map((field) => [columnOf(field), ...(field.renamedFrom ?? [])]),
    older.fields.map(columnOf),
  );
  const paired = newer.fields.flatMap((field, at) => {
    const pairing = pairings[at];
    if (!pairing) return [];
    const old = older.fields[pairing.columns[0]];
    const pair = {
      older: shapeOfField(old),
      newer: shapeOfField(field),
      path: [...path, field.key],
    };
    if (pairing.columns.length + pairing.rivals.length === 1) return compare(old, field, pair);
    const tag = `@column ${JSON.stringify(columnOf(old))}`;
    const mend = { tag, advice: `give the exact name, as in ${tag}` };
    return [finding('ambiguous_column', pair, 'the old names match in more than one way', mend)];
  });
  const taken = new Set(pairings.flatMap((pairing) => pairing?.columns ?? []));
  const unpaired = {
    removed: older.fields.filter((_, at) => !taken.has(at)),
    added: newer.fields.filter((_, at) => !pairings[at]),
    nameOf: columnOf,
    mayBeAbsent: mayBeMissing,
  };
  const constants = [...(older.constants ?? [])].flatMap(([key, was]) => {
    const now = newer.constants?.get(key) ?? was;
    const [before, after] = [was, now].map((value): Shape => ({ kind: 'oneOf', members: [value] }));
    const place = { path: [...path, key], older: before, newer: after };
    return now === was
      ? []
      : finding('not_a_member', place, 'old rows would be given the new value');
  });
  return [...paired, ...unpairedChanges(unpaired, newer, path), ...constants];
}

function unionChanges(pair: Pair, older: UnionShape, newer: UnionShape): BreakingChange[] {
  if (older.flat && newer.flat) return flatChanges(pair, older, newer);
  const mend = { tag: '@flat', advice: 'tag the union @flat' };
  if (older.flat) return [finding('type_mismatch', pair, 'old data is flat', mend)];
  if (newer.flat) return [finding('type_mismatch', pair, 'old data has a struct for each variant')];
  const tagsOf = (union: UnionShape): Map<string | undefined, string> =>
    new Map(variantsOf(union).map(({ tag, column }) => [column?.key, describeValue(tag)]));
  const [before, now] = [tagsOf(older), tagsOf(newer)];
  return structChanges(unionStruct(older), unionStruct(newer), pair.path, (old, field, place) => {
    const [was, is] = [before.get(old.key), now.get(field.key)];
    if (was === is) return columnChanges(place);
    const problem = `its column holds the variant ${was ?? old.key}, not ${is ?? field.key}`;
    return [finding('invalid_value', place, problem)];
  });
}

/** The shared columns have to bind, and then each variant has to read its own rows. */
function flatChanges({ path }: Pair, older: UnionShape, newer: UnionShape): BreakingChange[] {
  const [before, now] = [structOf(older), structOf(newer)];
  const binding = structChanges(before, now, path, (_, field, place) =>
    columnChanges(place).filter(({ code }) => field === now.fields[0] || UNBOUND.includes(code)),
  );
  const heirs = new Map(
    variantsOf(newer).map(({ tag, shape }) => [tag, storedShape(shape) as StructShape]),
  );
  const reading = variantsOf(older).flatMap(({ tag, shape }) => {
    const [own, heir] = [storedShape(shape) as StructShape, heirs.get(tag)];
    if (!heir) return [];
    // In this variant's rows, the columns of the others are there, and null.
    const lacks = (field: Field): boolean => !own.fields.map(columnOf).includes(columnOf(field));
    const nulls = heir.fields
      .filter((field) => lacks(field) && before.fields.map(columnOf).includes(columnOf(field)))
      .map((field): Field => ({ ...field, shape: { kind: 'never' }, optional: true }));
    return structChanges({ ...own, fields: [...own.fields, ...nulls] }, heir, path);
  });
  const all = [...binding, ...reading].map(
    (one) => [JSON.stringify([one.code, one.path]), one] as const,
  );
  return [...new Map(all).values()];
}

const UNBOUND = ['type_mismatch', 'column_count', 'missing_column', 'ambiguous_column'];
