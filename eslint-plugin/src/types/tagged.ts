import ts from 'typescript';
import { firstOf, remembered, type Analysis } from '../analysis.js';
import { isAlwaysEmpty } from './nullish.js';
import {
  genericOf,
  isTypeParameter,
  isVerdict,
  membersOf,
  propertyType,
  typeArgumentsOf,
} from './shapes.js';

/** The Some of a tagged union. */
interface Some {
  readonly payload: ts.Type;
  readonly symbol: ts.Symbol | undefined;
  readonly field: string;
  readonly tag: string;
}

/** A property of one literal value, and the case that this value stands for. */
interface Tag {
  readonly key: string;
  readonly isSome: boolean;
  readonly isBoolean: boolean;
}

export const SOME_TAG = /^(some|just)$/i;
const NONE_TAG = /^(none|nothing)$/i;
/** Keys under which `true` means that there is no value. */
const NEGATIVE_KEY = /none|nothing|empty|absent|missing/i;

/** The Some, if the members are exactly a Some and a None, or the Some of such a union. */
export function someOf(analysis: Analysis, members: readonly ts.Type[]): Some | undefined {
  if (members.length > 2) return undefined;
  return firstOf(members, (some) =>
    firstOf(tagsIn(analysis, some), (tag) => {
      if (!tag.isSome) return undefined;
      const given = members.find((member) => member !== some);
      const unions = given ? [] : unionsWith(analysis, some);
      // With no union in sight, the word `some` is evidence enough, and `true` is not.
      if (!given && unions.length === 0)
        return tag.isBoolean ? undefined : read(analysis, tag, some);
      // "All, some or none" has a case called some, and is no Option.
      const none =
        given ?? unions.find((it) => it.length === 2)?.find((it) => it.symbol !== some.symbol);
      const isNone =
        none && tagsIn(analysis, none).some((it) => !it.isSome && it.isBoolean === tag.isBoolean);
      return isNone ? read(analysis, tag, some, none) : undefined;
    }),
  );
}

function read(analysis: Analysis, tag: Tag, some: ts.Type, none?: ts.Type): Some | undefined {
  // A None may list the value too, as one that is always empty.
  const keysOf = (type: ts.Type | undefined, isNone: boolean): ts.Symbol[] =>
    (type?.getProperties() ?? [])
      .filter(({ name, flags }) => name !== tag.key && !(flags & ts.SymbolFlags.Method))
      .filter((it) => !isNone || !isAlwaysEmpty(analysis.checker.getTypeOfSymbol(it)));
  const inNone = keysOf(none, true).map(({ name }) => name);
  const own = keysOf(some, false).filter(({ name }) => !inNone.includes(name));
  const field = own.length === 1 ? own[0].name : 'value';
  const payload = propertyType(analysis, some, field);
  // Many unions have a boolean. An Option's holds any one value, and its None holds no error.
  const isPlain = (): boolean =>
    own.length === 1 &&
    isGeneric(analysis, own[0]) &&
    inNone.every((name) => some.getProperty(name));
  if (!payload || (tag.isBoolean && !isPlain())) return undefined;
  return { payload, field, tag: tag.key, symbol: some.getSymbol() };
}

function isGeneric({ checker }: Analysis, property: ts.Symbol): boolean {
  const written = (property.declarations?.at(0) as ts.PropertySignature | undefined)?.type;
  return !!written && isTypeParameter(checker.getTypeFromTypeNode(written));
}

function tagsIn(analysis: Analysis, type: ts.Type): readonly Tag[] {
  if (!(type.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection))) return [];
  // Unless the tag is a type argument, the generic type has it too.
  const isTagGiven = typeArgumentsOf(analysis, type).some(({ flags }) => flags & ts.TypeFlags.Unit);
  return tagsOf(analysis, isTagGiven ? type : genericOf(type));
}

const tagsOf = remembered([], (analysis, type: ts.Type): readonly Tag[] =>
  type.getProperties().flatMap((property) => tagOf(analysis, property) ?? []),
);

function tagOf({ checker }: Analysis, property: ts.Symbol): Tag | undefined {
  if (!(property.flags & ts.SymbolFlags.PropertyOrAccessor)) return undefined;
  const written = (property.valueDeclaration as ts.PropertySignature | undefined)?.type;
  if (written && (ts.isFunctionTypeNode(written) || ts.isTypeLiteralNode(written)))
    return undefined;
  const key = property.name;
  const type = checker.getTypeOfSymbol(property);
  if (isVerdict(type) && !type.isUnion()) {
    const isTrue = checker.typeToString(type) === 'true';
    return { key, isSome: isTrue !== NEGATIVE_KEY.test(key), isBoolean: true };
  }
  const isMember = (type.flags & ts.TypeFlags.EnumLiteral) !== 0;
  const text = type.isStringLiteral() ? type.value : isMember ? type.symbol.name : '';
  const isSome = SOME_TAG.test(text);
  return isSome || NONE_TAG.test(text) ? { key, isSome, isBoolean: false } : undefined;
}

/** The members of each union that the type's own file puts it in. */
function unionsWith({ checker }: Analysis, some: ts.Type): (readonly ts.Type[])[] {
  const symbol = some.getSymbol();
  const statements: readonly ts.Statement[] =
    symbol?.declarations?.[0]?.getSourceFile().statements ?? [];
  return statements
    .filter(ts.isTypeAliasDeclaration)
    .filter((alias) => ts.isUnionTypeNode(alias.type))
    .map((alias) => membersOf(checker.getTypeAtLocation(alias.name)))
    .filter((members) => members.some((member) => member.getSymbol() === symbol));
}
