import { ts } from 'ts-morph';
import { isTypedArrayName } from '#encoder';
import { compareText } from '../problem.js';
import { isPrimitive } from './primitives.js';
import { hasObjectFlags, isFromLib } from './type-facts.js';

/** The types that an object type takes its properties from. */
export function sourcesOf(checker: ts.TypeChecker, type: ts.Type): readonly ts.Type[] {
  if (type.isIntersection()) return type.types;
  if (hasObjectFlags(type, ts.ObjectFlags.Mapped)) {
    // The `T` of `Pick<T, K>` or `Partial<T>`. The checker has no public way to it, and sets it
    // when it resolves the properties.
    type.getProperties();
    const { modifiersType } = type as { modifiersType?: ts.Type };
    return modifiersType ? [modifiersType] : [];
  }
  const declared = hasObjectFlags(type, ts.ObjectFlags.Reference)
    ? (type as ts.TypeReference).target
    : type;
  return declared.isClassOrInterface() ? checker.getBaseTypes(declared) : [];
}

/**
 * A type's properties in the order of their columns: as declared, inherited ones first. The
 * checker's own order will not do, since for `Pick` and `Record` it depends on unrelated code.
 */
export function orderedProperties(checker: ts.TypeChecker, type: ts.Type): ts.Symbol[] {
  const properties = checker.getPropertiesOfType(type);
  const parents = new Set(properties.map((property) => property.declarations?.[0]?.parent));
  if (parents.size === 1 && !parents.has(undefined)) {
    const positionOf = (property: ts.Symbol): number => property.declarations?.[0].pos ?? 0;
    return properties.toSorted(
      (a, b) => positionOf(a) - positionOf(b) || compareText(a.name, b.name),
    );
  }

  const rank = new Map<string, number>();
  for (const source of sourcesOf(checker, type)) {
    for (const { name } of orderedProperties(checker, source)) {
      if (!rank.has(name)) rank.set(name, rank.size);
    }
  }
  const isMapped = hasObjectFlags(type, ts.ObjectFlags.Mapped);
  const rankOf = ({ name }: ts.Symbol): number => rank.get(name) ?? rank.size;
  return properties.toSorted(
    (a, b) => rankOf(a) - rankOf(b) || (isMapped ? compareText(a.name, b.name) : 0),
  );
}

/** Whether `orderedProperties` had only their names to go by, for two of these or more. */
export function lacksOrder(properties: readonly ts.Symbol[]): boolean {
  return (
    new Set(properties.map(({ declarations }) => declarations?.at(0))).size < properties.length
  );
}

/** What a generic type was given for its parameters. The checker has no public way to it. */
interface TypeMapper {
  readonly target?: ts.Type;
  readonly targets?: readonly ts.Type[];
  readonly mapper1?: TypeMapper;
  readonly mapper2?: TypeMapper;
}

function argumentsOf(mapper: TypeMapper | undefined): ts.Type[] {
  if (!mapper) return [];
  const { target, targets = [], mapper1, mapper2 } = mapper;
  return [...(target ? [target] : targets), ...argumentsOf(mapper1), ...argumentsOf(mapper2)];
}

/**
 * The types that a property may come from. A mapped type that filters or renames its keys, as
 * Drizzle's and Kysely's do, cuts it off from its declaration, so what it was made from counts too.
 */
export function originsOf(checker: ts.TypeChecker, type: ts.Type, key: string): ts.Type[] {
  const ancestry = [...ancestryOf(checker, type)];
  if (type.getProperty(key)?.declarations?.length) return ancestry;
  // The arguments of `Record<'id', User>` are its keys and its values.
  const isRecord = ({ symbol }: ts.Type): boolean =>
    ts.getNameOfDeclaration(symbol.declarations?.[0].parent as ts.Declaration)?.getText() ===
    'Record';
  const sources = ancestry
    .filter((one) => hasObjectFlags(one, ts.ObjectFlags.Mapped) && !isRecord(one))
    .flatMap((one) => argumentsOf((one as { mapper?: TypeMapper }).mapper))
    .filter((argument) => argument.getProperty(key));
  return [...ancestry, ...sources.flatMap((source) => [...ancestryOf(checker, source)])];
}

/** The declarations that such a property was mapped from, also under another key. */
export function unlinkedDeclarations(
  checker: ts.TypeChecker,
  type: ts.Type,
  key: string,
): ts.Declaration[] {
  const indexed = [...ancestryOf(checker, type)].flatMap((one) => {
    // The `K` that a mapped property was made for. The checker has no public way to it.
    const { keyType } =
      (one.getProperty(key) as { links?: { keyType?: ts.Type } } | undefined)?.links ?? {};
    const node = one.getSymbol()?.declarations?.find(ts.isMappedTypeNode)?.type;
    if (!node || !keyType?.isStringLiteral()) return [];
    const holders = indexedIn(node).map((holder) => checker.getTypeFromTypeNode(holder));
    const given = holders.some((holder) => holder.isTypeParameter())
      ? argumentsOf((one as { mapper?: TypeMapper }).mapper)
      : [];
    return [...holders, ...given].map((holder) => holder.getProperty(keyType.value));
  });
  const named = originsOf(checker, type, key).map((origin) => origin.getProperty(key));
  return [...new Set([...named, ...indexed].flatMap((property) => property?.declarations ?? []))];
}

/** The `T` of each `T[K]` in a type. */
function indexedIn(node: ts.Node): ts.TypeNode[] {
  const own = ts.isIndexedAccessTypeNode(node) ? [node.objectType] : [];
  return [...own, ...node.getChildren().flatMap(indexedIn)];
}

/** A type, and all that it takes its properties from. */
export function ancestryOf(checker: ts.TypeChecker, type: ts.Type): Set<ts.Type> {
  const types = new Set([type]);
  for (const next of types) sourcesOf(checker, next).forEach((source) => types.add(source));
  return types;
}

/** The interfaces, classes and literals that a type is made of, its own first. */
export function declarationsOf(checker: ts.TypeChecker, type: ts.Type): Set<ts.Declaration> {
  const types = [...ancestryOf(checker, type)];
  return new Set(types.flatMap((next) => next.getSymbol()?.declarations ?? []));
}

export function isTypedArray(program: ts.Program, type: ts.Type): boolean {
  return isFromLib(program, type) && isTypedArrayName(type.symbol.name);
}

/** Node's, which is an interface. */
export function isBuffer(program: ts.Program, type: ts.Type): boolean {
  if (type.getSymbol()?.name !== 'Buffer' || !type.getProperty('readUInt8')) return false;
  const bases = sourcesOf(program.getTypeChecker(), type);
  return (
    !type.symbol.declarations?.some(ts.isClassLike) &&
    bases.some((base) => base.getSymbol()?.name === 'Uint8Array')
  );
}

const WITH_METHODS = /^(Date|Uint8Array|(Readonly)?(Map|Set))$/;

/** `Readonly<Date>` is a `Date`, and an `Int` that a `DeepReadonly` took for an object is an `Int`. */
export function unmapped(program: ts.Program, type: ts.Type): ts.Type {
  if (!hasObjectFlags(type, ts.ObjectFlags.Mapped)) return type;
  const mapped = sourcesOf(program.getTypeChecker(), type).at(0);
  const source = mapped && unmapped(program, mapped);
  if (!source) return type;
  const isLeaf = (part: ts.Type): boolean =>
    (isFromLib(program, part) && WITH_METHODS.test(part.symbol.name)) ||
    isTypedArray(program, part) ||
    isBuffer(program, part);
  const isWhole = source.getProperties().length <= type.getProperties().length;
  return isWhole && (isPrimitive(source) || isLeaf(source)) ? source : type;
}
