import { ts } from 'ts-morph';
import type { Complaint } from '../problem.js';
import { isBuiltIn } from './containers.js';
import {
  argumentOf,
  hasFlags,
  hasObjectFlags,
  markerOf,
  nameOf,
  splitEmpties,
  textOf,
} from './type-facts.js';
import { unresolvedIn } from './unresolved.js';

/** A `bean()` or a `codec()` that is tagged `@encoder`. */
export interface Custom {
  readonly declaration: ts.VariableDeclaration;
  readonly symbol: ts.Symbol;
  /** The type that it is for, and that type's name. */
  readonly type: ts.Type;
  readonly name: string;
}

export interface CustomCodec extends Custom {
  readonly stored: ts.Type;
}

export interface CustomOption extends Custom {
  /** The generic types that make up the Option, such as `None` and `Some`. */
  readonly members: readonly ts.Symbol[];
}

export interface CustomBean extends Custom {
  /** The type of the class itself, with its constructors and static methods. */
  readonly statics: ts.Type;
  readonly specs: ReadonlyMap<string, FieldSpec>;
  readonly create: ts.Node | undefined;
}

export type FieldSpec =
  false | { readonly get?: string | undefined; readonly set?: string | undefined };

/** An instance of a generic type is named as its codec writes it: `Box<string>` gives `BoxString`. */
function instanceName(
  program: ts.Program,
  type: ts.Type,
  { initializer }: ts.VariableDeclaration,
): string | undefined {
  const isInstance =
    hasObjectFlags(type, ts.ObjectFlags.Reference) &&
    (type as ts.TypeReference).target !== type &&
    !isBuiltIn(program, type);
  const call = initializer && ts.isCallExpression(initializer) ? initializer : undefined;
  const written = call?.typeArguments?.at(0);
  if (!isInstance || !written || !ts.isTypeReferenceNode(written)) return undefined;
  const { typeName, typeArguments = [] } = written;
  const words = typeArguments.flatMap((one) => one.getText().match(/[\p{L}\p{N}]+/gu) ?? []);
  const base = ts.isIdentifier(typeName) ? typeName : typeName.right;
  return base.text + words.map((word) => word[0].toUpperCase() + word.slice(1)).join('');
}

/** What a tagged declaration says, or why that cannot be used. */
export function readCustom(
  program: ts.Program,
  declaration: ts.VariableDeclaration,
): CustomBean | CustomCodec | CustomOption | Complaint {
  const checker = program.getTypeChecker();
  const symbol = checker.getSymbolAtLocation(declaration.name);
  const value = checker.getTypeAtLocation(declaration.name);
  const option = markerOf(checker, value, 'optionCodec', 'type');
  if (symbol && option) {
    const { members } = splitEmpties(option);
    const symbols = members.flatMap((member) => member.aliasSymbol ?? member.getSymbol() ?? []);
    const isGeneric = members.some((member) => argumentOf(checker, member));
    if (!isGeneric || symbols.length < members.length)
      return unresolvedIn(checker, declaration) ?? NOT_GENERIC;
    return {
      declaration,
      symbol,
      type: option,
      name: nameOf(program, option, members) ?? 'Option',
      members: symbols,
    };
  }
  const [type, stored] = ['type', 'stored'].map((key) => markerOf(checker, value, 'codec', key));
  const fields = markerOf(checker, value, 'bean', 'fields');
  const statics = fields && propertyType(checker, value, 'type');
  const instance = type ?? (statics && propertyType(checker, statics, 'prototype'));
  if (!symbol || !instance) return unresolvedIn(checker, declaration) ?? NEITHER;

  const { members, hasNull, hasUndefined } = splitEmpties(instance);
  const name = instanceName(program, instance, declaration) ?? nameOf(program, instance, members);
  if (name === undefined || hasNull || hasUndefined || !hasOwnIdentity(checker, members)) {
    const unresolved = hasFlags(instance, ts.TypeFlags.Any) && unresolvedIn(checker, declaration);
    return unresolved || unnamed(textOf(checker, instance));
  }
  const custom = { declaration, symbol, type: instance, name };
  if (stored) return { ...custom, stored };
  const specs = fields && specsOf(checker, fields);
  const call = declaration.initializer;
  if (!statics || !specs || !call || !ts.isCallExpression(call)) return NOT_LITERAL;
  const options = call.arguments.at(2);
  const create = options && checker.getTypeAtLocation(options).getProperty('create');
  return { ...custom, statics, specs, create: create && (create.valueDeclaration ?? options) };
}

const NEITHER: Complaint = {
  message: 'has @encoder, but is neither a bean() nor a codec().',
  remedy: 'Move the tag to an exported type, or remove it.',
};

const NOT_GENERIC: Complaint = {
  message: 'is not for a generic Option whose members each have a name.',
  remedy: 'Name an instance of one, as in optionCodec<Option<unknown>>({ … }), or use a codec().',
};

const NOT_LITERAL: Complaint = {
  message: 'does not name its members in a way that the generator can read.',
  remedy:
    "Write the call in place, with literals: bean(Foo, { a: { get: 'getA', set: 'setA' }, b: false }).",
};

function unnamed(text: string): Complaint {
  return {
    message: `is for ${text}, so it could not be told from other uses of that type.`,
    remedy:
      "Give it a name, without null, and use that in its place. A string or a number needs a brand: type Id = string & { readonly __brand: 'Id' }.",
  };
}

/** The checker takes an alias of `string` or of `T[]` for that very type. */
function hasOwnIdentity(checker: ts.TypeChecker, members: readonly ts.Type[]): boolean {
  if (members.length > 1)
    return !members.every((member) => hasFlags(member, ts.TypeFlags.BooleanLike));
  return members.some(
    (member) =>
      hasFlags(member, ts.TypeFlags.Object | ts.TypeFlags.Intersection | ts.TypeFlags.EnumLike) &&
      !checker.isArrayType(member) &&
      !checker.isTupleType(member),
  );
}

function propertyType(checker: ts.TypeChecker, type: ts.Type, name: string): ts.Type | undefined {
  const property = type.getProperty(name);
  return property && checker.getTypeOfSymbol(property);
}

function specsOf(checker: ts.TypeChecker, fields: ts.Type): Map<string, FieldSpec> | undefined {
  // Arguments that do not compile leave only the constraint, which is a record.
  if (checker.getIndexInfosOfType(fields).length > 0) return undefined;
  const specs = new Map<string, FieldSpec>();
  for (const property of fields.getProperties()) {
    const spec = checker.getTypeOfSymbol(property);
    const names = ['get', 'set'].map((key) => propertyType(checker, spec, key));
    if (names.some((name) => name && !name.isStringLiteral())) return undefined;
    const [get, set] = names.map((name) => (name as ts.StringLiteralType | undefined)?.value);
    specs.set(property.name, hasFlags(spec, ts.TypeFlags.BooleanLiteral) ? false : { get, set });
  }
  return specs;
}
