// Transformations of some fields, which leave the others as they are.
import { isRecord, storedShape, type StructShape } from '#encoder';
import { describeValue } from '#errors';
import { ARRAY, itemShapeOf } from '../functions/arrays.js';
import { itemOf } from '../plan/containers.js';
import type { Plan } from '../plan/plan.js';
import { findMember, frameOf, memberNamed, membersOf, queryMismatch } from './frame.js';
import { schemaOfMembers, termOfMember, typeOfMembers, type Frame, type Member } from './frame.js';

/** The fields that have one value, and so no column. */
type Constants = NonNullable<StructShape['constants']>;

export function without(frame: Frame, keys: readonly unknown[]): Frame {
  const [members, constants] = [membersOf(frame), constantsOf(frame)];
  const dropped = keys.flatMap((key) =>
    constants.has(key as string) ? [] : findMember(members, key),
  );
  const kept = members.filter((member) => !dropped.includes(member));
  const others = [...constants].filter(([key]) => !keys.includes(key));
  return withConstants(frameOf(frame.plan, kept), new Map(others));
}

export function renamed(frame: Frame, given: unknown): Frame {
  if (!isRecord(given))
    throw new TypeError(`expected names, as { old: 'new' }, got ${describeValue(given)}`);
  const [members, constants] = [membersOf(frame), constantsOf(frame)];
  const names = new Map<string, string>();
  for (const [key, name] of Object.entries(given)) {
    if (!constants.has(key)) findMember(members, key);
    if (typeof name !== 'string')
      throw new TypeError(`the new name of ${key} must be a string, not ${describeValue(name)}`);
    names.set(key, name);
  }
  const keys = [...members.map(({ key }) => key), ...constants.keys()].map(
    (key) => names.get(key) ?? key,
  );
  const twice = [...names.values()].find((name) => keys.indexOf(name) !== keys.lastIndexOf(name));
  if (twice !== undefined)
    throw queryMismatch(
      'ambiguous_column',
      [twice],
      'two fields of the result would have this name',
    );

  const results = members.map((member, at) =>
    keys[at] === member.key ? member : { ...member, key: keys[at], column: keys[at] },
  );
  const others = [...constants].map(([key, value]) => [names.get(key) ?? key, value] as const);
  return withConstants(frameOf(frame.plan, results), new Map(others));
}

export function exploded(frame: Frame, key: unknown): Frame {
  const members = membersOf(frame);
  const member = memberNamed(members, key);
  const array = ARRAY(termOfMember(member));
  const replacing = (other: Partial<Member>): Member[] =>
    members.map((one) => (one === member ? { ...one, ...other } : one));
  const { plan: input } = frameOf(frame.plan, replacing({ node: array.node }));
  const items = replacing({
    node: itemOf(array.node, 0),
    shape: itemShapeOf(array),
    optional: false,
  });
  const column = members.indexOf(member);
  const plan: Plan = { op: 'explode', schema: schemaOfMembers(items), column, inputs: [input] };
  return withConstants({ plan, type: typeOfMembers(items) }, constantsOf(frame));
}

function constantsOf({ type }: Frame): Constants {
  return (storedShape(type.shape) as Partial<StructShape>).constants ?? new Map();
}

function withConstants({ plan, type }: Frame, constants: Constants): Frame {
  const shape = { ...type.shape, ...(constants.size > 0 && { constants }) };
  return { plan, type: { ...type, shape } };
}
