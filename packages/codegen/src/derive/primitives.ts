import { ts } from 'ts-morph';
import type { LeafShape, Literal, SimpleLeafKind, TemplateShape } from '#encoder';
import { decimalProblem } from '#schema';
import { compareText, type Complaint } from '../problem.js';
import { areFlags } from './flags.js';
import { UNPROVABLE } from './model.js';
import { hasFlags, intersectionMembers } from './type-facts.js';

type Base = 'string' | 'double' | 'bigint' | 'boolean';

const BASES: readonly (readonly [Base, ts.TypeFlags])[] = [
  ['string', ts.TypeFlags.StringLike],
  ['double', ts.TypeFlags.NumberLike],
  ['bigint', ts.TypeFlags.BigIntLike],
  ['boolean', ts.TypeFlags.BooleanLike],
];

const BRAND_PREFIX = '~rowsmith.';

/** One member of a union of primitives. */
interface Member {
  readonly base: Base;
  /** The member without its brands. */
  readonly core: ts.Type;
  readonly isBranded: boolean;
  /** The keys of rowsmith's own brands on it. */
  readonly brands: readonly ts.Symbol[];
}

export function isPrimitive(type: ts.Type): boolean {
  return memberOf(type) !== undefined;
}

export function baseOf(type: ts.Type): Base | undefined {
  return memberOf(type)?.base;
}

function memberOf(type: ts.Type): Member | undefined {
  const parts = intersectionMembers(type);
  for (const [base, flags] of BASES) {
    const core = parts.find((part) => hasFlags(part, flags));
    if (!core) continue;
    const brands = parts
      .flatMap((part) => (part === core ? [] : part.getProperties()))
      .filter(({ name }) => name.startsWith(BRAND_PREFIX));
    return { base, core, isBranded: parts.length > 1, brands };
  }
  return undefined;
}

/**
 * The shape of a union of primitives, a complaint about it, or `undefined` if its members have no
 * column type in common.
 */
export function primitiveShape(
  checker: ts.TypeChecker,
  types: readonly ts.Type[],
): LeafShape | Complaint | undefined {
  const members = types.flatMap((type) => memberOf(type) ?? []);
  const [{ base }] = members;
  if (members.some((member) => member.base !== base)) {
    const isPlainInteger = (type: ts.Type): boolean =>
      hasFlags(type, ts.TypeFlags.Number | ts.TypeFlags.BigInt);
    return types.every(isPlainInteger) ? { kind: 'numberOrBigint' } : undefined;
  }
  const cores = members.map(({ core }) => core);
  const withFlags = <S extends LeafShape | Complaint>(shape: S): S =>
    'members' in shape && areFlags(checker, cores) ? { ...shape, isFlags: true } : shape;
  if (members.some(({ brands }) => brands.length > 0))
    return withFlags(brandShape(checker, members));

  const literals = cores.map((core) => literalValue(checker, core));
  const shape = withFlags(openOrLiteralShape(members, literals));
  const hasBrandedLiteral = members.some(
    ({ isBranded }, at) => isBranded && literals[at] !== undefined,
  );
  if (hasBrandedLiteral || shape.kind === 'templates') UNPROVABLE.add(shape);
  return shape;
}

function openOrLiteralShape(
  members: readonly Member[],
  literals: readonly (Literal | undefined)[],
): LeafShape {
  const [{ base }] = members;
  if (literals.every((literal) => literal !== undefined)) {
    // The checker orders a union by when it first met each member, which other code can change.
    const sorted = [...new Set(literals)].sort(compareLiterals);
    return base === 'boolean' && sorted.length === 2
      ? { kind: base }
      : { kind: 'oneOf', members: sorted };
  }
  const isOpen = (member: Member, at: number): boolean =>
    literals[at] === undefined && !hasFlags(member.core, ts.TypeFlags.TemplateLiteral);
  if (members.some(isOpen)) return { kind: base };

  const templates = members
    .filter((_, at) => literals[at] === undefined)
    .map(({ core }) => templateShape(core as ts.TemplateLiteralType));
  if (members.length === 1) return templates[0];
  for (const text of literals) {
    if (text !== undefined) templates.push({ kind: 'template', texts: [String(text)], holes: [] });
  }
  templates.sort((a, b) => compareText(JSON.stringify(a), JSON.stringify(b)));
  return { kind: 'templates', templates };
}

export function compareLiterals(a: Literal, b: Literal): number {
  return typeof a === 'string' ? compareText(a, String(b)) : a < b ? -1 : 1;
}

export function literalValue(checker: ts.TypeChecker, type: ts.Type): Literal | undefined {
  if (type.isStringLiteral() || type.isNumberLiteral()) return type.value;
  if (hasFlags(type, ts.TypeFlags.BooleanLiteral)) return checker.typeToString(type) === 'true';
  if (!hasFlags(type, ts.TypeFlags.BigIntLiteral)) return undefined;
  const { negative, base10Value } = (type as ts.BigIntLiteralType).value;
  return negative ? -BigInt(base10Value) : BigInt(base10Value);
}

function templateShape({ texts, types }: ts.TemplateLiteralType): TemplateShape {
  const holes = types.map((type) => {
    const base = baseOf(type);
    return base === 'double' ? 'number' : base === 'bigint' ? 'bigint' : 'string';
  });
  return { kind: 'template', texts, holes };
}

function brandShape(checker: ts.TypeChecker, members: readonly Member[]): LeafShape | Complaint {
  const brands = new Set(members.flatMap((member) => member.brands));
  const literals = members.flatMap(({ core }) => (core.isNumberLiteral() ? [core.value] : []));
  const isPure = ({ core }: Member): boolean =>
    hasFlags(core, ts.TypeFlags.String | ts.TypeFlags.Number) || literals.length === members.length;
  if (brands.size > 1 || !members.every((member) => member.brands.length > 0 && isPure(member))) {
    return {
      message: "which mixes one of rowsmith's types with another type.",
      remedy: 'Use the one type that holds all of its values.',
    };
  }

  const [brand] = brands;
  const kind = brand.name.slice(BRAND_PREFIX.length);
  if (literals.length > 0) {
    return { kind: 'oneOf', members: literals.sort(compareLiterals), of: kind as SimpleLeafKind };
  }
  if (kind !== 'decimal') return { kind: kind as SimpleLeafKind };

  const digits = checker.getTypeOfSymbol(brand).getNonNullableType() as ts.TypeReference;
  const [precision, scale] = checker
    .getTypeArguments(digits)
    .map((type) => literalValue(checker, type));
  const remedy = 'Give it two numbers, as in Decimal<10, 2>.';
  if (typeof precision !== 'number' || typeof scale !== 'number') {
    return { message: 'whose precision and scale are not known.', remedy };
  }
  const problem = decimalProblem(precision, scale);
  return problem ? { message: `but ${problem}.`, remedy } : { kind, precision, scale };
}
