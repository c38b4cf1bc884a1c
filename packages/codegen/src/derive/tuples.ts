import { ts } from 'ts-morph';
import type { Shape } from '#encoder';
import { ANY_ITEM } from '#errors';
import type { Deriver } from './deriver.js';
import { itemSite, type Site } from './site.js';

export function deriveTuple(
  deriver: Deriver,
  type: ts.TupleTypeReference,
  site: Site,
  inside: Site,
): Shape {
  const { checker } = deriver;
  const { elementFlags, minLength } = type.target;
  const types = checker.getTypeArguments(type).slice(0, elementFlags.length);
  const restAt = elementFlags.findIndex((flags) => (flags & ts.ElementFlags.Variable) !== 0);
  const isOptional = (at: number): boolean => (elementFlags[at] & ts.ElementFlags.Optional) !== 0;

  if (deriver.rules && restAt >= 0) {
    const item = types[restAt];
    // Each `{ … }` that is written out is a type of its own.
    const isItem = (one: ts.Type, at: number): boolean =>
      !isOptional(at) &&
      (one === item ||
        (checker.typeToString(one, undefined, WHOLE) ===
          checker.typeToString(item, undefined, WHOLE) &&
          checker.isTypeAssignableTo(one, item) &&
          checker.isTypeAssignableTo(item, one)));
    if (types.every(isItem)) {
      const of = deriver.derive(item, itemSite(inside, ANY_ITEM));
      return { kind: 'adapted', type: 'nonEmpty', of: { kind: 'array', of }, minLength };
    }
    const remedy = deriver.orJson(site, 'Make it an array of one type, or mark it /** @json */.');
    return deriver.refuse(
      type,
      site,
      'whose length is not fixed, and whose items differ in type.',
      remedy,
    );
  }

  const members = types.map((member, at) =>
    deriver.derive(member, itemSite(inside, at), { isOptional: isOptional(at) }),
  );
  if (!deriver.rules) return jsonTuple(members, minLength, restAt);
  const items = members.map((member, at) => (isOptional(at) ? orAbsent(member) : member));
  const tuple: Shape = { kind: 'tuple', items };
  return minLength === items.length
    ? tuple
    : { kind: 'adapted', type: 'partialTuple', of: tuple, minLength };
}

const WHOLE = ts.TypeFormatFlags.NoTruncation;

function orAbsent(shape: Shape): Shape {
  return shape.kind === 'nullable'
    ? { ...shape, empty: 'either' }
    : { kind: 'nullable', of: shape, empty: 'undefined' };
}

/** A tuple with optional members is any of its lengths. */
function jsonTuple(members: readonly Shape[], minLength: number, restAt: number): Shape {
  const rest = restAt < 0 ? undefined : members[restAt];
  const fixed = members.filter((_, at) => at !== restAt);
  if (rest && restAt < fixed.length) return { kind: 'tuple', items: fixed, rest, restAt };
  const lengths = Array.from({ length: fixed.length - minLength + 1 }, (_, more): Shape => {
    const items = fixed.slice(0, minLength + more);
    return { kind: 'tuple', items, ...(rest && items.length === fixed.length && { rest }) };
  });
  return lengths.length === 1 ? lengths[0] : { kind: 'anyOf', members: lengths };
}
