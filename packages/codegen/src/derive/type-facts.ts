import { ts } from 'ts-morph';
import { compareText } from '../problem.js';

export function hasFlags(type: ts.Type, flags: number): boolean {
  return (type.flags & flags) !== 0;
}

export function hasObjectFlags(type: ts.Type, flags: ts.ObjectFlags): boolean {
  return hasFlags(type, ts.TypeFlags.Object) && ((type as ts.ObjectType).objectFlags & flags) !== 0;
}

export function unionMembers(type: ts.Type): readonly ts.Type[] {
  return type.isUnion() ? type.types : [type];
}

/** Whether `type` is the named union `named`, or a union such as `Named | null`. */
export function isWrittenWith(type: ts.Type, named: ts.Type): boolean {
  // The checker flattens unions, and has no public way to the form that it keeps for printing.
  const { origin } = type as { origin?: ts.Type };
  const parts = origin?.isUnion() ? origin.types : [];
  return type === named || parts.some((part) => isWrittenWith(part, named));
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

export function isPublic({ name, valueDeclaration }: ts.Symbol): boolean {
  const modifiers = valueDeclaration ? ts.getCombinedModifierFlags(valueDeclaration) : 0;
  const declared = ts.getNameOfDeclaration(valueDeclaration);
  const isHash = name.startsWith('#') && declared !== undefined && ts.isPrivateIdentifier(declared);
  return !isHash && (modifiers & ts.ModifierFlags.NonPublicAccessibilityModifier) === 0;
}

export function isFromLib(program: ts.Program, type: ts.Type): boolean {
  return isLibSymbol(program, type.getSymbol());
}

function isLibSymbol(program: ts.Program, symbol: ts.Symbol | undefined): boolean {
  const declarations = symbol?.declarations ?? [];
  return declarations.some((node) => program.isSourceFileDefaultLibrary(node.getSourceFile()));
}

export function isIdentifier(name: string): boolean {
  return name !== 'default' && /^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u.test(name);
}

/** A type's members that have a value, and which of the empty ones it has. */
export function splitEmpties(type: ts.Type): {
  members: ts.Type[];
  hasNull: boolean;
  hasUndefined: boolean;
} {
  const { Null, Undefined, Void, Never } = ts.TypeFlags;
  const all = unionMembers(type);
  return {
    members: all.filter((member) => !hasFlags(member, Null | Undefined | Void | Never)),
    hasNull: all.some((member) => hasFlags(member, Null)),
    hasUndefined: all.some((member) => hasFlags(member, Undefined | Void)),
  };
}

const ids = new WeakMap<ts.Type, number>();
let nextId = 0;

/** The same for the same members. `A | B | null` holds no `A | B` that could be compared. */
export function keyOf(members: readonly ts.Type[]): string {
  for (const member of members) if (!ids.has(member)) ids.set(member, nextId++);
  return members
    .map((member) => ids.get(member))
    .sort()
    .join();
}

/** The name that `members` were declared with. `Partial` and `Array` name no type in particular. */
export function nameOf(
  program: ts.Program,
  type: ts.Type,
  members: readonly ts.Type[],
): string | undefined {
  return identifierOf(program, type, members)?.text;
}

/** That name, where it is declared. */
export function identifierOf(
  program: ts.Program,
  type: ts.Type,
  members: readonly ts.Type[],
): ts.Identifier | undefined {
  const whole = members.length === 1 ? members[0] : type.getNonNullableType();
  for (const symbol of [whole.aliasSymbol, whole.getSymbol(), type.aliasSymbol]) {
    const declaration = symbol?.declarations?.find((node) => ts.getNameOfDeclaration(node));
    const name = ts.getNameOfDeclaration(declaration);
    const isUtility = isLibSymbol(program, symbol) && symbol?.declarations?.some(hasTypeParameters);
    if (name && ts.isIdentifier(name) && !isUtility) return name;
  }
  return undefined;
}

/** `Geo.` for what is declared in the namespace `Geo`, as code outside it has to write. */
export function qualifierOf(declaration: ts.Node | undefined): string {
  const owner = ts.findAncestor(declaration?.parent, ts.isModuleDeclaration);
  const isNamespace =
    owner && ts.isIdentifier(owner.name) && !(owner.flags & ts.NodeFlags.GlobalAugmentation);
  return isNamespace ? `${qualifierOf(owner)}${owner.name.text}.` : '';
}

export function hasTypeParameters(node: ts.Node): boolean {
  return (node as ts.InterfaceDeclaration).typeParameters !== undefined;
}

export function textOf(
  checker: ts.TypeChecker,
  type: ts.Type,
  flags = ts.TypeFormatFlags.None,
): string {
  const { InTypeAlias, None, UseSingleQuotesForStringLiteralType: quotes } = ts.TypeFormatFlags;
  // A union is shown by its members, which are what is wrong with it.
  return checker.typeToString(
    type,
    undefined,
    flags | quotes | (type.isUnion() ? InTypeAlias : None),
  );
}

/** An order that neither other code can change, nor where the project and its packages lie. */
export function compareDeclarations(a: ts.Node | undefined, b: ts.Node | undefined): number {
  if (!a || !b) return (a ? 1 : 0) - (b ? 1 : 0);
  return compareText(placeOf(a), placeOf(b)) || a.pos - b.pos;
}

/** Packages come first, by their own paths. The project's files differ only below its folder. */
function placeOf(node: ts.Node): string {
  const parts = node.getSourceFile().fileName.split('/node_modules/');
  return parts.length > 1 ? `package ${parts[parts.length - 1]}` : `project ${parts[0]}`;
}

/** One of the types that an Option, a bean or a codec carries for the generator. */
export function markerOf(
  checker: ts.TypeChecker,
  type: ts.Type,
  kind: 'option' | 'bean' | 'codec' | 'optionCodec',
  key: string,
): ts.Type | undefined {
  const marker = type.getProperty(`~rowsmith.${kind}`);
  const carried = marker && checker.getTypeOfSymbol(marker).getNonNullableType().getProperty(key);
  return carried && checker.getTypeOfSymbol(carried);
}

/** The first type argument of an instance of a generic type. */
export function argumentOf(checker: ts.TypeChecker, type: ts.Type): ts.Type | undefined {
  if (type.aliasTypeArguments) return type.aliasTypeArguments.at(0);
  if (!hasObjectFlags(type, ts.ObjectFlags.Reference)) return undefined;
  const reference = type as ts.TypeReference;
  return reference.target.typeParameters?.length
    ? checker.getTypeArguments(reference).at(0)
    : undefined;
}

/** What an import or an export stands for. Any other symbol is itself. */
export function followed(checker: ts.TypeChecker, symbol: ts.Symbol): ts.Symbol {
  return symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
}
