// The keys of a join: which fields they are, and how they are compared.
import { isNullable, isRecord, type Shape } from '#encoder';
import { isAtomic } from '#schema';
import { isUntyped, nullOfType, unified } from '../expression/operands.js';
import { nonNullShape, orNull } from '../expression/term.js';
import { outcomes } from '../functions/choice.js';
import { call, condition, isSameType, type Node } from '../plan/node.js';
import { memberNamed, queryMismatch, termOfMember, type Member } from './frame.js';

export type NamePair = readonly [left: unknown, right: unknown];
export type KeyPair = readonly [left: Member, right: Member];

/** `on` is a name, a list of names, or an object from left names to right ones. */
export function namePairs(on: unknown): NamePair[] {
  if (isRecord(on)) return Object.entries(on);
  return [...new Set([on ?? []].flat())].map((name) => [name, name]);
}

export function keyPairs(
  sides: readonly Member[][],
  names: readonly NamePair[],
  isStrict: boolean,
): KeyPair[] {
  const found = sides.map((members, side) =>
    isStrict || members.length > 0 ? names.map((pair) => memberNamed(members, pair[side])) : [],
  );
  if (sides.every((members) => members.length > 0))
    return names.map((_, at) => [found[0][at], found[1][at]]);
  if (!isStrict) return [];
  throw queryMismatch('missing_column', [], 'a side of the join has no columns');
}

export function equality(pair: KeyPair): Node {
  return condition('=', ...keyNodes(pair));
}

/** Keys of one stored type are compared as they are, even a codec's. */
function keyNodes(pair: KeyPair): Node[] {
  const [{ node: a }, { node: b }] = pair;
  if (isAtomic(a.type) && isSameType(a.type, b.type)) return [a, b];
  const terms = pair.map((member) => termOfMember(member));
  if (isAtomic(a.type) && isUntyped(terms[1])) return [a, nullOfType(terms[1], a.type)];
  if (isAtomic(b.type) && isUntyped(terms[0])) return [nullOfType(terms[0], b.type), b];
  return unified(terms).map(({ node }) => node);
}

/** The key of a full join, which comes from whichever side has the row. */
export function merged(pair: KeyPair): Member {
  const nodes = keyNodes(pair);
  const node = call('coalesce', nodes[0].type, ...nodes);
  const [a, b] = pair.map((member) => termOfMember(member));
  if (a.shape === b.shape) return { ...pair[0], node };
  const isAlike = nonNullShape(a.shape) === nonNullShape(b.shape);
  const shared = isAlike ? nonNullShape(a.shape) : outcomes([a, b]).shape;
  const shape: Shape = a.shape.kind === 'option' ? { ...a.shape, of: shared } : shared;
  const mayBeNull = isNullable(a.shape) || isNullable(b.shape);
  return { ...pair[0], node, shape: mayBeNull ? orNull(shape) : shape };
}
