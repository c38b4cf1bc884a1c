import type { ts } from 'ts-morph';
import { areDisjoint, resolved, type Shape } from '#encoder';
import { compareText } from '../../problem.js';
import type { Deriver } from '../deriver.js';
import { REFUSED, reachable } from '../model.js';
import { baseOf } from '../primitives.js';
import { namedSite, type Site } from '../site.js';
import { compareDeclarations, textOf } from '../type-facts.js';

/** Any union, inside a value that is stored as JSON. */
export function deriveAnyOf(
  deriver: Deriver,
  type: ts.Type,
  members: readonly ts.Type[],
  site: Site,
  name: string | undefined,
): Shape {
  const { checker } = deriver;
  const groups = new Map<unknown, ts.Type[]>();
  for (const member of members) {
    const group = baseOf(member) ?? member;
    groups.set(group, [...(groups.get(group) ?? []), member]);
  }

  const declarationOf = ([first]: ts.Type[]): ts.Node | undefined =>
    first.getSymbol()?.declarations?.[0];
  const labelOf = ([first]: ts.Type[]): string => baseOf(first) ?? textOf(checker, first);
  const shapes = [...groups.values()]
    .sort(
      (a, b) =>
        compareDeclarations(declarationOf(a), declarationOf(b)) ||
        compareText(labelOf(a), labelOf(b)),
    )
    .map((group) => deriver.present(group[0], group, namedSite(site, name)));

  deriver.deferred.push(() => {
    if (isUnambiguous(shapes.map(resolved).filter((shape) => shape !== REFUSED))) return;
    const reason = 'whose members could not be told apart once they are JSON.';
    const remedy = 'Give its members a shared literal tag, or declare a codec for it.';
    deriver.refuse(type, site, reason, remedy);
  });
  return { kind: 'anyOf', members: shapes };
}

/** Members may overlap only if it does not matter which one a value is taken for. */
function isUnambiguous(members: readonly Shape[]): boolean {
  // Nothing says whether a value is of a codec's type.
  if (members.some(({ kind }) => kind === 'codec')) return false;
  const overlapping = members.filter((a) => members.some((b) => a !== b && !areDisjoint(a, b)));
  return overlapping.every((member) => [...reachable(member)].every(isOwnJson));
}

const CONVERTED = new Set(
  'bigint float decimal binary date isoInstant isoDateTime option set map bean codec'.split(' '),
);

/** Whether a value of this shape and its JSON are alike, at the top level. */
function isOwnJson(shape: Shape): boolean {
  if (shape.kind === 'oneOf') return typeof shape.members[0] !== 'bigint';
  if (shape.kind !== 'struct') return !CONVERTED.has(shape.kind);
  return (
    !shape.transient?.length && shape.fields.every(({ whenMissing }) => whenMissing === undefined)
  );
}
