import type { ts } from 'ts-morph';
import { JSON_FORMS, areDisjoint, mayAllBeEmpty, resolved, type Field, type Shape } from '#encoder';
import { groupBy } from '#schema';
import { compareText } from '../../problem.js';
import { codecRemedy } from '../codec-remedy.js';
import { builtInOf } from '../containers.js';
import type { Deriver } from '../deriver.js';
import { REFUSED, reachable } from '../model.js';
import { baseOf } from '../primitives.js';
import { namedSite, type Site } from '../site.js';
import { compareDeclarations, isOptional, textOf } from '../type-facts.js';

export const AMBIGUOUS = 'whose members could not be told apart once they are JSON.';
export const TAG_OR_CODEC = 'Give its members a shared literal tag, or declare a codec for it';

/** Any union, inside a value that is stored as JSON. */
export function deriveAnyOf(
  deriver: Deriver,
  type: ts.Type,
  members: readonly ts.Type[],
  site: Site,
  name: string | undefined,
): Shape {
  const { checker } = deriver;
  const groups = groupBy(members, (member) => baseOf(member) ?? member);

  const declarationOf = ([first]: ts.Type[]): ts.Node | undefined =>
    first.getSymbol()?.declarations?.[0];
  const labelOf = ([first]: ts.Type[]): string => baseOf(first) ?? textOf(checker, first);
  // The first member that fits is taken, so one that extends another must come before it.
  const requiredCount = ([first]: ts.Type[]): number =>
    baseOf(first) || builtInOf(deriver, first)
      ? 0
      : first.getProperties().filter((one) => !isOptional(one)).length;
  const shapes = [...groups.values()]
    .sort(
      (a, b) =>
        requiredCount(b) - requiredCount(a) ||
        compareDeclarations(declarationOf(a), declarationOf(b)) ||
        compareText(labelOf(a), labelOf(b)),
    )
    .map((group) => deriver.present(group[0], group, namedSite(site, name)));

  deriver.deferred.push(() => {
    if (isUnambiguous(shapes.map(resolved).filter((shape) => shape !== REFUSED))) return;
    deriver.refuse(type, site, AMBIGUOUS, codecRemedy(deriver, type, TAG_OR_CODEC));
  });
  return { kind: 'anyOf', members: shapes };
}

/** Members may overlap only if it does not matter which one a value is taken for. */
function isUnambiguous(members: readonly Shape[]): boolean {
  // Nothing says whether a value is of a codec's type.
  if (members.some(({ kind }) => kind === 'codec')) return false;
  const isPlain = (member: Shape): boolean => [...reachable(member)].every(isOwnJson);
  return members.every((later, at) =>
    members
      .slice(0, at)
      .every(
        (earlier) =>
          areDisjoint(earlier, later) ||
          needsMore(earlier, later) ||
          differByNull(earlier, later) ||
          differByNull(later, earlier) ||
          (isPlain(earlier) && isPlain(later)),
      ),
  );
}

function fieldsOf(shape: Shape): readonly Field[] | undefined {
  const struct = shape.kind === 'bean' ? shape.of : shape;
  return struct.kind === 'struct' ? struct.fields : undefined;
}

/** Whether `a` requires a field that `b` does not have. */
function needsMore(a: Shape, b: Shape): boolean {
  const isLacked = (field: Field): boolean =>
    fieldsOf(b)?.every(({ key }) => key !== field.key) === true;
  return fieldsOf(a)?.some((field) => !mayAllBeEmpty([field]) && isLacked(field)) === true;
}

/** Whether a field is always empty in `a`, and never in `b`. */
function differByNull(a: Shape, b: Shape): boolean {
  const empty = fieldsOf(a)?.filter(
    ({ shape }) => (shape.kind === 'nullable' ? shape.of : shape).kind === 'never',
  );
  const full = fieldsOf(b)?.filter(
    (field) => !mayAllBeEmpty([field]) && field.shape.kind !== 'unknown',
  );
  return empty?.some(({ key }) => full?.some((other) => other.key === key)) === true;
}

/** Whether a value of this shape and its JSON are alike, at the top level. */
function isOwnJson(shape: Shape): boolean {
  if (shape.kind === 'oneOf') return typeof shape.members[0] !== 'bigint';
  if (shape.kind !== 'struct') return JSON_FORMS[shape.kind].isPlain;
  return (
    !shape.transient?.length && shape.fields.every(({ whenMissing }) => whenMissing === undefined)
  );
}
