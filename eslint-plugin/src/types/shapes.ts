import ts from 'typescript';
import { firstOf, type Analysis } from '../analysis.js';

export function membersOf(type: ts.Type): readonly ts.Type[] {
  return type.isUnion() ? type.types : [type];
}

/** Unlike `type.isTypeParameter()`, whose guard narrows every other type to `never`. */
export function isTypeParameter(type: ts.Type): boolean {
  return (type.flags & ts.TypeFlags.TypeParameter) !== 0;
}

/** The `A` of `B extends A`. */
export function boundOf({ checker }: Analysis, parameter: ts.Type): ts.Type | undefined {
  const declaration = parameter.getSymbol()?.declarations?.find(ts.isTypeParameterDeclaration);
  const bound = declaration?.constraint && checker.getTypeFromTypeNode(declaration.constraint);
  return bound && isTypeParameter(bound) ? bound : undefined;
}

export function isUntyped(type: ts.Type): boolean {
  return (type.flags & (ts.TypeFlags.Any | ts.TypeFlags.Unknown)) !== 0;
}

/** The result of a test: `boolean`, `true` or `false`. */
export function isVerdict(type: ts.Type): boolean {
  return (type.flags & ts.TypeFlags.BooleanLike) !== 0;
}

export function hasObjectFlag(type: ts.Type, flag: ts.ObjectFlags): boolean {
  return (
    (type.flags & ts.TypeFlags.Object) !== 0 && ((type as ts.ObjectType).objectFlags & flag) !== 0
  );
}

/** The type parameters of a generic class or interface; none for any other type. */
export function typeParametersOf(type: ts.Type): readonly ts.Type[] {
  if (!hasObjectFlag(type, ts.ObjectFlags.Reference)) return [];
  return (type as ts.TypeReference).target.typeParameters ?? [];
}

/** `Array<T>` for `Array<string>`: it has the same members, and they are worked out only once. */
export function genericOf(type: ts.Type): ts.Type {
  return typeParametersOf(type).length > 0 ? (type as ts.TypeReference).target : type;
}

export function typeArgumentsOf({ checker }: Analysis, type: ts.Type): readonly ts.Type[] {
  const count = typeParametersOf(type).length;
  // The list may end with the `this` type.
  return count === 0 ? [] : checker.getTypeArguments(type as ts.TypeReference).slice(0, count);
}

/** The declared variance of a type parameter: `in`, `out`, `in out` or nothing. */
export function varianceOf(parameter: ts.Type): string {
  const declaration = parameter.getSymbol()?.declarations?.find(ts.isTypeParameterDeclaration);
  return declaration?.modifiers?.map((modifier) => modifier.getText()).join(' ') ?? '';
}

export function propertyType(
  { checker }: Analysis,
  type: ts.Type,
  name: string,
): ts.Type | undefined {
  const property = type.getProperty(name);
  return property && checker.getTypeOfSymbol(property);
}

export function hasProperties(type: ts.Type, ...names: string[]): boolean {
  const generic = genericOf(type);
  return names.every((name) => generic.getProperty(name) !== undefined);
}

/** What awaiting the type gives, if it is a promise or acts as one. */
export function promisedType(analysis: Analysis, type: ts.Type): ts.Type | undefined {
  // `T | PromiseLike<T>` is what `then` and an async function expect.
  if (type.isUnion()) return firstOf(type.types, (member) => promisedType(analysis, member));
  const name = type.getSymbol()?.name;
  if (name === 'Promise' || name === 'PromiseLike') return typeArgumentsOf(analysis, type)[0];
  if (!(type.flags & ts.TypeFlags.Object) || !hasProperties(type, 'then')) return undefined;
  const awaited = analysis.checker.getAwaitedType(type);
  return awaited === type ? undefined : awaited;
}

/** A generic map: `Map`, a Java map, or a persistent one that is read through functions. */
export function isMap(type: ts.Type): boolean {
  if (typeParametersOf(type).length !== 2) return false;
  const isNamedSo = type.getSymbol()?.name.endsWith('Map') ?? false;
  return isNamedSo || hasProperties(type, 'get', 'has') || isJavaMap(type);
}

export function isJavaMap(type: ts.Type): boolean {
  return (
    hasProperties(type, 'containsKey', 'get') || hasProperties(type, 'containsKeySync', 'getSync')
  );
}
