import { ts } from 'ts-morph';

export function hasFlags(type: ts.Type, flags: number): boolean {
  return (type.flags & flags) !== 0;
}

export function hasObjectFlags(type: ts.Type, flags: ts.ObjectFlags): boolean {
  return hasFlags(type, ts.TypeFlags.Object) && ((type as ts.ObjectType).objectFlags & flags) !== 0;
}

export function unionMembers(type: ts.Type): readonly ts.Type[] {
  return type.isUnion() ? type.types : [type];
}

export function intersectionMembers(type: ts.Type): readonly ts.Type[] {
  return type.isIntersection() ? type.types : [type];
}

export function isOptional(property: ts.Symbol): boolean {
  return (property.flags & ts.SymbolFlags.Optional) !== 0;
}

export function isSymbolKeyed(property: ts.Symbol): boolean {
  return (property.escapedName as string).startsWith('__@');
}

/**
 * Whether a property is there only to make its type distinct. Such a key is a symbol that is
 * declared but never made; on an array or a `Date`, a name such as `__brand` counts too.
 */
export function isBrandKey(checker: ts.TypeChecker, property: ts.Symbol): boolean {
  if (!isSymbolKeyed(property)) return property.name.startsWith('_');
  const name = ts.getNameOfDeclaration(property.declarations?.[0]);
  if (!name || !ts.isComputedPropertyName(name)) return true;
  const declaration = checker.getTypeAtLocation(name.expression).getSymbol()?.valueDeclaration;
  return (
    declaration !== undefined && ts.isVariableDeclaration(declaration) && !declaration.initializer
  );
}

export function isCallable(type: ts.Type): boolean {
  return type.getCallSignatures().length > 0 || type.getConstructSignatures().length > 0;
}

/** The name that a type was declared with, if it has one. */
export function nameOf(type: ts.Type): string | undefined {
  const symbol = type.aliasSymbol ?? type.getSymbol();
  const declared = symbol?.declarations?.map(ts.getNameOfDeclaration).find((name) => name);
  return declared && ts.isIdentifier(declared) ? declared.text : undefined;
}

/** The type argument of rowsmith's `Option`, if `type` is its `Some` or its `None`. */
export function optionArgument(checker: ts.TypeChecker, type: ts.Type): ts.Type | undefined {
  const marker = type.getProperty('~rowsmith.option');
  const of = marker && checker.getTypeOfSymbol(marker).getNonNullableType().getProperty('of');
  return of && checker.getTypeOfSymbol(of);
}
