import ts from 'typescript';
import { firstOf, remembered, type Analysis } from '../analysis.js';
import { spelledBy } from './nullish.js';
import {
  genericOf,
  hasProperties,
  membersOf,
  promisedType,
  propertyType,
  typeArgumentsOf,
  typeParametersOf,
  varianceOf,
} from './shapes.js';

export interface OptionType {
  readonly type: ts.Type;
  /** The type of the value that its Some holds. */
  readonly payload: ts.Type;
  /** Where the type is declared, and so where its functions are found. */
  readonly symbol: ts.Symbol | undefined;
  /** The property that holds the value, if an object literal can make the Some. */
  readonly field?: string;
}

export const SOME_TAG = /^(some|just)$/i;
const NONE_TAG = /^(none|nothing)$/i;

/** Knows an Option by its structure, whatever it is called and whoever wrote it. */
export const optionType = remembered(
  undefined,
  (analysis, type: ts.Type): OptionType | undefined => {
    if (!(type.flags & (ts.TypeFlags.Object | ts.TypeFlags.UnionOrIntersection))) return undefined;
    if (analysis.optionTypes.length === 0 && isFunctionType(type)) return undefined;
    const generic = genericOf(type);
    if (generic !== type && !optionType(analysis, generic)) return undefined;
    const members = membersOf(type).filter((member) => !spelledBy(member));
    const option =
      byName(analysis, type) ??
      byMethods(analysis, type, members) ??
      byTags(analysis, type, members);
    return option && type.getCallSignatures().length === 0 ? option : undefined;
  },
);

function byName(analysis: Analysis, type: ts.Type): OptionType | undefined {
  if (analysis.optionTypes.length === 0) return undefined;
  const isListed = (symbol?: ts.Symbol): boolean =>
    analysis.optionTypes.includes(symbol?.name ?? '');
  const [symbol, payload] = isListed(type.aliasSymbol)
    ? [type.aliasSymbol, type.aliasTypeArguments?.at(0)]
    : [type.getSymbol(), typeArgumentsOf(analysis, type).at(0)];
  if (!payload || !isListed(symbol)) return undefined;
  const field = membersOf(type)
    .flatMap((member) => member.getProperties())
    .find((property) => analysis.checker.getTypeOfSymbol(property) === payload);
  return { type, payload, symbol, ...(field && { field: field.name }) };
}

/** A class or interface of one type parameter that can say which of the two it is. */
function byMethods(analysis: Analysis, type: ts.Type, members: ts.Type[]): OptionType | undefined {
  const knowsItsCase = (member: ts.Type): boolean =>
    hasProperties(member, 'isSome', 'isNone') || hasProperties(member, 'isJust', 'isNothing');
  if (!members.every(knowsItsCase)) return undefined;
  const candidates = members
    .flatMap((member) => (member.isIntersection() ? member.types : [member]))
    .filter((part) => typeParametersOf(part).length === 1)
    .map((part) => ({ type, payload: typeArgumentsOf(analysis, part)[0], symbol: part.symbol }));
  return candidates.find(({ payload }) => !(payload.flags & ts.TypeFlags.Never)) ?? candidates[0];
}

/** A union of exactly a Some and a None, or the Some of one. */
function byTags(analysis: Analysis, type: ts.Type, members: ts.Type[]): OptionType | undefined {
  if (members.length > 2) return undefined;
  const some = members.find((member) => hasTag(analysis, member, SOME_TAG));
  const none = members.find((member) => member !== some);
  if (!some) return undefined;
  if (none ? !hasTag(analysis, none, NONE_TAG) : isInWiderUnion(analysis, some)) return undefined;

  const isInNone = ({ name }: ts.Symbol): boolean => {
    const twin = none && propertyType(analysis, none, name);
    return twin !== undefined && !spelledBy(twin);
  };
  const own = some
    .getProperties()
    .filter((property) => !(property.flags & ts.SymbolFlags.Method))
    .filter((property) => !SOME_TAG.test(tagIn(analysis, property) ?? '') && !isInNone(property));
  const field = own.length === 1 ? own[0].name : 'value';
  const payload = propertyType(analysis, some, field);
  return payload && { type, payload, field, symbol: some.getSymbol() ?? type.aliasSymbol };
}

/** By its symbol, which spares working out the signatures of every instantiation. */
function isFunctionType(type: ts.Type): boolean {
  const declaration = type.getSymbol()?.declarations?.at(0);
  return declaration !== undefined && ts.isFunctionLike(declaration);
}

function hasTag(analysis: Analysis, type: ts.Type, tag: RegExp): boolean {
  if (!(type.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection))) return false;
  // Unless the tag is a type argument, the generic type has it too.
  const isTagGiven = typeArgumentsOf(analysis, type).some(({ flags }) => flags & ts.TypeFlags.Unit);
  return tagsOf(analysis, isTagGiven ? type : genericOf(type)).some((text) => tag.test(text));
}

const tagsOf = remembered([], (analysis, type: ts.Type): readonly string[] =>
  type.getProperties().flatMap((property) => tagIn(analysis, property) ?? []),
);

function tagIn({ checker }: Analysis, property: ts.Symbol): string | undefined {
  if (!(property.flags & ts.SymbolFlags.PropertyOrAccessor)) return undefined;
  const written = (property.valueDeclaration as ts.PropertySignature | undefined)?.type;
  if (written && (ts.isFunctionTypeNode(written) || ts.isTypeLiteralNode(written)))
    return undefined;
  const type = checker.getTypeOfSymbol(property);
  if (type.isStringLiteral()) return type.value;
  return type.flags & ts.TypeFlags.EnumLiteral ? type.symbol.name : undefined;
}

/** "All, some or none" has a case called some, and is no Option. */
function isInWiderUnion({ checker }: Analysis, some: ts.Type): boolean {
  const symbol = some.getSymbol();
  const statements: readonly ts.Statement[] =
    symbol?.declarations?.[0]?.getSourceFile().statements ?? [];
  const unions = statements
    .filter(ts.isTypeAliasDeclaration)
    .filter((alias) => ts.isUnionTypeNode(alias.type))
    .map((alias) => membersOf(checker.getTypeAtLocation(alias.name)))
    .filter((members) => members.some((member) => member.getSymbol() === symbol));
  return unions.length > 0 && unions.every((members) => members.length > 2);
}

const DEEPEST = 3;

/** The Option that a type is, or gives once it is called, awaited or run. */
export function eventualOption(
  analysis: Analysis,
  type: ts.Type,
  depth = 0,
): OptionType | undefined {
  const option = optionType(analysis, type);
  if (option || depth === DEEPEST) return option;
  return firstOf(outputsOf(analysis, type), (output) =>
    eventualOption(analysis, output, depth + 1),
  );
}

function outputsOf(analysis: Analysis, type: ts.Type): readonly ts.Type[] {
  const promised = promisedType(analysis, type);
  if (promised) return [promised];
  if (!(type.flags & ts.TypeFlags.Object)) return [];
  if (genericOf(type).getCallSignatures().length > 0) {
    return type.getCallSignatures().map((signature) => signature.getReturnType());
  }
  const typeArguments = typeArgumentsOf(analysis, type);
  if (analysis.checker.isArrayType(type)) return typeArguments;
  // An `Effect<out A>` gives an A, where an `Eq<A>` only describes one.
  return typeArguments.filter((_, index) => varianceOf(typeParametersOf(type)[index]) === 'out');
}
