import { ts } from 'ts-morph';
import type { Field, Literal, Shape, UnionShape } from '#encoder';
import { looseName } from '#schema';
import { compareText } from '../problem.js';
import { isClassType } from './classes/class.js';
import { codecRemedy } from './codec-remedy.js';
import { builtInOf } from './containers.js';
import type { Deriver } from './deriver.js';
import { styledName } from './fields.js';
import { deriveFlat } from './flat.js';
import { TAG_OR_CODEC } from './json/any-of.js';
import { NAMES, REFUSED } from './model.js';
import { compareLiterals, isPrimitive, literalValue } from './primitives.js';
import { namedSite, type Site } from './site.js';
import type { TaggedField } from './tags.js';
import {
  compareDeclarations,
  hasFlags,
  isOptional,
  identifierOf,
  splitEmpties,
  unionMembers,
} from './type-facts.js';

/** One value of the tag, and the member of the union that has it. */
interface Case {
  readonly value: Literal;
  readonly literal: ts.Type;
  readonly member: ts.Type;
  readonly property: ts.Symbol;
}

interface Tagging {
  readonly key: string;
  readonly cases: readonly Case[];
}

/** GraphQL's generators declare this tag optional, though a server sends it with every union. */
const TYPENAME = '__typename';

/** Where several properties would do, one of these is most likely meant as the tag. */
const USUAL_TAGS = ['kind', 'type', 'tag', '_tag', '__typename'];

/** The property that tells the members of a union apart, if one does. `only` is the one to try. */
export function findTag(
  deriver: Deriver,
  members: readonly ts.Type[],
  only?: string,
): Tagging | undefined {
  const isVariant = (member: ts.Type): boolean =>
    !isPrimitive(member) &&
    !builtInOf(deriver, member) &&
    !deriver.context.customs.codecFor([member]);
  if (!members.every(isVariant)) return undefined;

  const names = members[0].getProperties().map(({ name }) => name);
  for (const key of only === undefined ? [...USUAL_TAGS, ...names.sort(compareText)] : [only]) {
    const found = members.map((member) => casesOf(deriver.checker, member, key, only === TYPENAME));
    const cases = found.flat();
    const values = new Set(cases.map(({ value }) => value));
    const kinds = new Set(cases.map(({ value }) => typeof value));
    if (found.some(({ length }) => length === 0) || values.size < cases.length || kinds.size > 1)
      continue;
    // The checker orders a union by when it first met each member, which other code can change.
    const declarationOf = ({ member, property }: Case): ts.Node | undefined =>
      (member.aliasSymbol ?? member.getSymbol() ?? property).declarations?.[0];
    cases.sort(
      (a, b) =>
        compareDeclarations(declarationOf(a), declarationOf(b)) ||
        compareLiterals(a.value, b.value),
    );
    return { key, cases };
  }
  return undefined;
}

function casesOf(
  checker: ts.TypeChecker,
  member: ts.Type,
  key: string,
  mayBeAbsent: boolean,
): Case[] {
  const property = member.getProperty(key);
  if (!property || (isOptional(property) && !mayBeAbsent)) return [];
  const literals = unionMembers(checker.getTypeOfSymbol(property)).filter(
    (one) => !(isOptional(property) && hasFlags(one, ts.TypeFlags.Undefined)),
  );
  const cases = literals.flatMap((literal) => {
    const value = literalValue(checker, literal);
    return value === undefined ? [] : [{ value, literal, member, property }];
  });
  return cases.length === literals.length ? cases : [];
}

export function deriveUnion(
  deriver: Deriver,
  type: ts.Type,
  members: readonly ts.Type[],
  site: Site,
  unionName: string | undefined,
): Shape {
  const found = findTag(deriver, members) ?? findTag(deriver, members, TYPENAME);
  const oneof = found ? undefined : findOneof(deriver, members);
  const tagging = found ?? oneof;
  if (!tagging) {
    const own =
      'Give its members a shared literal tag, mark it /** @json */, or declare a codec for it.';
    const remedy = deriver.fitsJson(type, members, site)
      ? deriver.orJson(site, own)
      : codecRemedy(deriver, type, TAG_OR_CODEC);
    return deriver.refuse(type, site, 'which no column can hold.', remedy);
  }

  const nested = deriveVariants(deriver, tagging, site, unionName);
  const isFlat = deriver.context.tags.selectors.flat.has(type, members);
  const union = isFlat ? deriveFlat(deriver, nested, site) : nested;
  if (!oneof) return union;
  return { kind: 'option', of: union, unsetTag: oneof.key };
}

/** protobuf-es has the member `{ case: undefined; value?: undefined }` for a `oneof` that is not set. */
function findOneof(deriver: Deriver, members: readonly ts.Type[]): Tagging | undefined {
  const isUndefined = (property: ts.Symbol): boolean => {
    const { members: values, hasNull } = splitEmpties(deriver.checker.getTypeOfSymbol(property));
    return values.length === 0 && !hasNull;
  };
  const unset = members.find(
    (member) =>
      !isPrimitive(member) &&
      !isClassType(deriver, member) &&
      member.getProperties().every(isUndefined),
  );
  const required = unset?.getProperties().filter((property) => !isOptional(property)) ?? [];
  if (required.length !== 1) return undefined;
  return findTag(
    deriver,
    members.filter((member) => member !== unset),
    required[0].name,
  );
}

function deriveVariants(
  deriver: Deriver,
  { key, cases }: Tagging,
  site: Site,
  unionName: string | undefined,
): UnionShape {
  const { program, tags } = deriver.context;
  const fieldOf = ({ member, property }: Case): TaggedField => ({
    owner: member,
    key,
    declarations: property.declarations ?? [],
  });
  const { column = styledName(deriver, key), renamedFrom } = tags.propertyTags(cases.map(fieldOf));
  const taken = new Set([key, column].map(looseName));

  const variants = cases.map((each): Field => {
    const { value, literal, member } = each;
    const values = cases.filter((other) => other.member === member).map((other) => other.value);
    const tag = {
      key,
      value,
      values,
      isEnum: hasFlags(literal, ts.TypeFlags.EnumLiteral),
      isOptional: isOptional(each.property),
    };
    const name = identifierOf(program, member, [member]);
    const shape = deriver.object(member, namedSite(site, unionName), name?.text, tag);
    if (name !== undefined && shape !== REFUSED) NAMES.set(shape, name);

    const { whenMissing } = tags.propertyTags(
      [fieldOf(each)],
      (one) => (one.whenMissing ?? null) === null,
    );
    if (whenMissing !== undefined && whenMissing !== null) {
      const message = `has a @whenMissing on its tag, ${key}.`;
      const remedy =
        "Only @whenMissing null may stand there: it lets a source lack that variant's column.";
      deriver.report(site, { message, remedy });
    }
    const variant = {
      key: freeName(styledName(deriver, variantName(key, each)), column, taken),
      shape,
    };
    return { ...variant, optional: false, ...(whenMissing === null && { whenMissing }) };
  });
  return { kind: 'union', tag: { key, column, ...(renamedFrom && { renamedFrom }) }, variants };
}

/** `'order.placed'` gives `order_placed`, `ok: true` gives `ok_true`, and `Kind.Disc = 0` gives `Disc`. */
function variantName(key: string, { value, literal }: Case): string {
  const isNumericEnum = typeof value === 'number' && hasFlags(literal, ts.TypeFlags.EnumLiteral);
  const text = isNumericEnum ? literal.symbol.name : String(value).replace(/^-(?=\d)/, 'minus_');
  const words = (name: string): string[] => name.match(/[\p{L}\p{N}]+/gu) ?? [];
  const standsAlone = typeof value !== 'boolean' && /^\p{L}/u.test(words(text).join(''));
  return [...(standsAlone ? [] : words(key)), ...words(text)].join('_').replace(/^(?!\p{L})/u, 'v');
}

/** Names are kept apart as loosely as binding matches them. */
function freeName(wanted: string, tagColumn: string, taken: Set<string>): string {
  const base = looseName(wanted) === looseName(tagColumn) ? `${tagColumn}_${wanted}` : wanted;
  let name = base;
  for (let suffix = 2; taken.has(looseName(name)); suffix++) name = `${base}_${suffix}`;
  taken.add(looseName(name));
  return name;
}
