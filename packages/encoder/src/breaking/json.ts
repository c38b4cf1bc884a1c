// Compares two shapes as the newer one parses the older one's stored JSON.
import { ANY_ITEM, ANY_KEY, type PathSegment } from '#errors';
import { areDisjoint, outlineOf } from '../json/candidates.js';
import { JsonWalk } from '../json/walk.js';
import { isLeafShape, mayBeMissing, resolved } from '../shape.js';
import type { Field, LeafShape, MapShape, Shape, StructShape, TupleShape } from '../shape.js';
import { WHEN_MISSING, peeled, repeats, unpairedChanges, wrapperChanges } from './fields.js';
import type { Peeled } from './fields.js';
import { finding, shapeOfField, type BreakingChange, type Pair } from './findings.js';
import { leafChanges } from './leaves.js';

/** Inside a union without a tag, a number is never spelt as a string. */
interface Place extends Pair {
  readonly wasInUnion?: boolean;
  readonly isInUnion?: boolean;
}

/** The pairs of containers that have been compared, or are being. Types in JSON may be recursive. */
type Seen = Map<Shape, Place[]>;

export function jsonChanges(place: Place, seen: Seen = new Map()): BreakingChange[] {
  const [older, newer] = [peeled(place.older), peeled(place.newer)];
  const [from, to] = [older.shape, newer.shape];
  if (to.kind === 'unknown' && newer.codecs.length === 0) return [];
  const wrappers = wrapperChanges(place, older, newer);
  if (from.kind === 'never' || to.kind === 'unknown') return wrappers;

  const known = seen.get(from) ?? [];
  const isSame = (other: Place): boolean =>
    other.newer === to &&
    other.wasInUnion === place.wasInUnion &&
    other.isInUnion === place.isInUnion;
  if (known.some(isSame)) return wrappers;
  if (isContainer(from)) seen.set(from, [...known, { ...place, newer: to }]);
  return [...wrappers, ...valueChanges(place, from, to, seen)];
}

function isContainer(shape: Shape): boolean {
  return shape.kind === 'anyOf' || ['array', 'object'].includes(outlineOf(shape).kind);
}

const hasTag = (member: Shape): boolean => outlineOf(member).tags.size > 0;

function valueChanges(
  place: Place,
  older: Peeled['shape'],
  newer: Peeled['shape'],
  seen: Seen,
): BreakingChange[] {
  const mismatch = (): BreakingChange[] => [
    finding('type_mismatch', place, 'its JSON does not fit'),
  ];
  if (newer.kind === 'json') return jsonChanges({ ...place, newer: newer.of }, seen);
  if (isLeafShape(older)) return atomChanges(place, older, newer);
  switch (older.kind) {
    case 'unknown':
    case 'union':
      return mismatch();
    case 'json':
      return jsonChanges({ ...place, older: older.of }, seen);
    case 'anyOf':
      return older.members.flatMap((member) => {
        const wasInUnion = place.wasInUnion === true || !isOnlyTagged(member, older.members);
        return jsonChanges({ ...place, older: member, newer, wasInUnion }, seen);
      });
    case 'struct':
    case 'record':
      if (newer.kind === 'anyOf') return memberChanges(place, older, newer.members, seen);
      if (newer.kind !== 'struct' && newer.kind !== 'record') return mismatch();
      return objectChanges(place, older, newer, seen);
    case 'array':
    case 'set':
    case 'map':
    case 'tuple': {
      if (newer.kind === 'anyOf') return memberChanges(place, older, newer.members, seen);
      const [before, now] = [listOf(older), listOf(newer)];
      if (!before || !now) return mismatch();
      const isDistinct = newer.kind === 'set' || newer.kind === 'map';
      return [
        ...(isDistinct && older.kind !== newer.kind ? [repeats(place)] : []),
        ...listChanges(place, before, now, seen),
      ];
    }
  }
}

function isOnlyTagged(member: Shape, members: readonly Shape[]): boolean {
  return hasTag(member) && members.every((other) => other === member || areDisjoint(member, other));
}

function atomChanges(place: Place, older: LeafShape, newer: Shape): BreakingChange[] {
  const run = (walk: JsonWalk, isInUnion = false, shape: Shape, value: unknown): unknown =>
    Object.assign(walk, { unions: Number(isInUnion) }).run(shape, value);
  const members = newer.kind === 'anyOf' ? newer.members : [newer];
  const readers = members
    .filter((member) => members.length === 1 || !areDisjoint(member, older))
    .map((member) => peeled(member).shape);
  return leafChanges(place, older, readers, {
    write: (value) => run(new JsonWalk('toJson'), place.wasInUnion, older, value),
    read: (json) => run(new JsonWalk('parse', true), place.isInUnion, newer, json),
  });
}

/** None if some member reads it all, and else those of the member that comes closest. */
function memberChanges(
  place: Place,
  older: Shape,
  members: readonly Shape[],
  seen: Seen,
): BreakingChange[] {
  // A member is chosen by its tags as they are stored, before any default or rename applies.
  const candidates = members.filter(
    (member) =>
      !areDisjoint(older, member) &&
      [...outlineOf(member).tags.keys()].every((key) => outlineOf(older).tags.has(key)),
  );
  if (candidates.length === 0)
    return [finding('not_a_member', place, 'no member of the union reads it')];
  const trials = candidates.map((newer) => {
    const isInUnion = place.isInUnion === true || !isOnlyTagged(newer, members);
    // A failed trial must not count as compared.
    return jsonChanges(
      { ...place, newer, isInUnion },
      candidates.length > 1 ? new Map(seen) : seen,
    );
  });
  return trials.reduce((best, trial) => (trial.length < best.length ? trial : best));
}

function inside(place: Place, segment: PathSegment, older: Shape, newer: Shape): Place {
  return { ...place, older, newer, path: [...place.path, segment] };
}

function listOf(shape: Shape): Omit<TupleShape, 'kind'> | undefined {
  if (shape.kind === 'array' || shape.kind === 'set') return { items: [], rest: shape.of };
  if (shape.kind === 'map')
    return { items: [], rest: { kind: 'tuple', items: [shape.key, shape.value] } };
  return shape.kind === 'tuple' ? shape : undefined;
}

function listChanges(
  place: Place,
  older: Omit<TupleShape, 'kind'>,
  newer: Omit<TupleShape, 'kind'>,
  seen: Seen,
): BreakingChange[] {
  const tailOf = ({ items, restAt = items.length }: typeof older): number => items.length - restAt;
  const isAligned = tailOf(older) === tailOf(newer) && older.items.length === newer.items.length;
  if (tailOf(older) + tailOf(newer) > 0 && newer.items.length > 0 && !isAligned)
    return [finding('column_count', place, 'its items would be in other places')];
  const mayBeLonger = older.rest !== undefined || older.items.length > newer.items.length;
  if (older.items.length < newer.items.length || (mayBeLonger && !newer.rest))
    return [finding('column_count', place, 'an array of another length cannot be read')];
  return [...older.items, ...(older.rest ? [older.rest] : [])].flatMap((item, at) => {
    const segment = at < older.items.length ? at : ANY_ITEM;
    return jsonChanges(inside(place, segment, item, newer.items[at] ?? newer.rest), seen);
  });
}

function mayBeAbsent(field: Field): boolean {
  const shape = resolved(field.shape);
  const takesUndefined = shape.kind === 'nullable' && shape.empty !== 'null';
  return mayBeMissing(field) || shape.kind === 'option' || takesUndefined;
}

function objectOf(shape: StructShape | MapShape): Omit<StructShape, 'kind'> & { key: Shape } {
  return shape.kind === 'struct'
    ? { ...shape, key: { kind: 'string' } }
    : { fields: [], key: shape.key, rest: shape.value };
}

function objectChanges(
  place: Place,
  from: StructShape | MapShape,
  to: StructShape | MapShape,
  seen: Seen,
): BreakingChange[] {
  const [older, newer] = [objectOf(from), objectOf(to)];
  const compare = (segment: PathSegment, before: Shape, now: Shape): BreakingChange[] =>
    jsonChanges(inside(place, segment, before, now), seen);
  const spare = new Map(older.fields.map((field) => [field.key, field]));
  const keys = new Set(newer.fields.map(({ key }) => key));
  const found: BreakingChange[] = [];
  const added: Field[] = [];

  for (const field of newer.fields) {
    const names = [field.key, ...(field.renamedFrom ?? []).filter((name) => !keys.has(name))];
    const old = names.map((name) => spare.get(name)).find(Boolean);
    const stored = old?.shape ?? older.rest;
    if (stored) found.push(...compare(field.key, stored, field.shape));
    if (old) spare.delete(old.key);
    else added.push(field);
    if (old?.optional && !mayBeAbsent(field)) {
      const member = inside(place, field.key, shapeOfField(old), field.shape);
      found.push(finding('missing_value', member, 'old data may lack it', WHEN_MISSING));
    }
  }

  const { rest } = newer;
  if (rest) {
    for (const { key, shape } of spare.values()) {
      if (newer.transient?.includes(key)) continue;
      found.push(...compare(ANY_KEY, { kind: 'oneOf', members: [key] }, newer.key));
      found.push(...compare(key, shape, rest));
      spare.delete(key);
    }
  }
  if (older.rest && rest) {
    if (newer.key.kind !== 'string') found.push(...compare(ANY_KEY, older.key, newer.key));
    found.push(...compare(ANY_ITEM, older.rest, rest));
  } else if (older.rest) {
    found.push(finding('unused_column', place, 'the data under its other keys would be dropped'));
  }
  const unpaired = { removed: [...spare.values()], added, nameOf: keyOf, mayBeAbsent };
  return [...found, ...unpairedChanges(unpaired, newer, place.path)];
}

const keyOf = ({ key }: Field): string => key;
