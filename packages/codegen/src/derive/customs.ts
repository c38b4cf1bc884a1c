import { ts } from 'ts-morph';
import type { Shape } from '#encoder';
import { compareText, displayPath, locateNode, problemAt } from '../problem.js';
import type { Complaint, Problem } from '../problem.js';
import { tagsIn } from './comments.js';
import { isBuiltIn } from './containers.js';
import type { Deriver } from './deriver.js';
import type { DerivedCodec, Export } from './model.js';
import { isForeign, namedSite, type Site } from './site.js';
import {
  hasFlags,
  hasObjectFlags,
  isWrittenWith,
  keyOf,
  markerOf,
  nameOf,
  splitEmpties,
  textOf,
} from './type-facts.js';
import { unresolvedIn } from './unresolved.js';

/** A `bean()` or a `codec()` that is tagged `@encoder`. */
interface Custom {
  readonly declaration: ts.VariableDeclaration;
  readonly symbol: ts.Symbol;
  /** The type that it is for, and that type's name. */
  readonly type: ts.Type;
  readonly name: string;
}

export interface CustomCodec extends Custom {
  readonly stored: ts.Type;
}

export interface CustomBean extends Custom {
  /** The type of the class itself, with its constructors and static methods. */
  readonly statics: ts.Type;
  readonly specs: ReadonlyMap<string, FieldSpec>;
  readonly create: ts.Node | undefined;
}

export type FieldSpec =
  false | { readonly get?: string | undefined; readonly set?: string | undefined };

/** The beans and codecs of a whole program, whichever of its files are being generated. */
export class Customs {
  readonly #program: ts.Program;
  readonly #checker: ts.TypeChecker;
  readonly #problems: Problem[];
  readonly #codecs = new Map<string, CustomCodec[]>();
  readonly #beans = new Map<ts.Symbol | undefined, CustomBean>();
  readonly #byDeclaration = new Map<ts.Node, CustomBean | CustomCodec>();

  constructor(program: ts.Program, problems: Problem[]) {
    this.#program = program;
    this.#checker = program.getTypeChecker();
    this.#problems = problems;
    const files = program
      .getSourceFiles()
      .filter((file) => !file.isDeclarationFile && !isForeign(file));
    for (const file of files.sort((a, b) => compareText(a.fileName, b.fileName))) {
      for (const { name, owner, isDoc } of tagsIn(file)) {
        if (name !== 'encoder' || !isDoc || !owner || !ts.isVariableStatement(owner)) continue;
        for (const declaration of owner.declarationList.declarations) this.#add(declaration);
      }
    }
  }

  /** A union's codec is for its name, so it applies only if `written` has that name in it. */
  codecFor(members: readonly ts.Type[], written = members[0]): CustomCodec | undefined {
    if (this.#codecs.size === 0) return undefined;
    return this.#codecs
      .get(keyOf(members))
      ?.find(
        ({ type }) =>
          members.length === 1 ||
          hasFlags(type, ts.TypeFlags.EnumLike) ||
          isWrittenWith(written, type),
      );
  }

  /** The codec for another instance of the same generic class or interface. */
  codecNear(type: ts.Type): CustomCodec | undefined {
    if (!hasObjectFlags(type, ts.ObjectFlags.Reference)) return undefined;
    return [...this.#codecs.values()].flat().find((one) => one.type.getSymbol() === type.symbol);
  }

  /** The bean of a generic class serves every instance of it. */
  beanFor(type: ts.Type): CustomBean | undefined {
    return this.#beans.get(type.getSymbol());
  }

  declaredBy(declaration: ts.Node): CustomBean | CustomCodec | undefined {
    return this.#byDeclaration.get(declaration);
  }

  #add(declaration: ts.VariableDeclaration): void {
    const result = this.#read(declaration);
    const custom = 'message' in result ? undefined : result;
    const members = custom ? splitEmpties(custom.type).members : [];
    const rival = custom && (this.codecFor(members, custom.type) ?? this.beanFor(custom.type));
    if (custom && !rival) {
      const key = keyOf(members);
      if ('stored' in custom) this.#codecs.set(key, [...(this.#codecs.get(key) ?? []), custom]);
      else this.#beans.set(custom.type.getSymbol(), custom);
      this.#byDeclaration.set(declaration, custom);
    } else if (rival?.declaration !== declaration) {
      const { message, remedy } = rival ? twice(rival) : (result as Complaint);
      const complaint = { message: `${declaration.name.getText()} ${message}`, remedy };
      this.#problems.push(problemAt(locateNode(declaration.name), complaint));
    }
  }

  /** An instance of a generic type, such as `Float32Array`, goes by the name that its codec writes. */
  #instanceName(type: ts.Type, { initializer }: ts.VariableDeclaration): string | undefined {
    const isInstance =
      hasObjectFlags(type, ts.ObjectFlags.Reference) &&
      (type as ts.TypeReference).target !== type &&
      !isBuiltIn(this.#program, type);
    const call = initializer && ts.isCallExpression(initializer) ? initializer : undefined;
    const written = call?.typeArguments?.at(0);
    if (!isInstance || !written || !ts.isTypeReferenceNode(written)) return undefined;
    return (ts.isIdentifier(written.typeName) ? written.typeName : written.typeName.right).text;
  }

  #read(declaration: ts.VariableDeclaration): CustomBean | CustomCodec | Complaint {
    const checker = this.#checker;
    const symbol = checker.getSymbolAtLocation(declaration.name);
    const value = checker.getTypeAtLocation(declaration.name);
    const [type, stored] = ['type', 'stored'].map((key) => markerOf(checker, value, 'codec', key));
    const fields = markerOf(checker, value, 'bean', 'fields');
    const statics = fields && propertyType(checker, value, 'type');
    const instance = type ?? (statics && propertyType(checker, statics, 'prototype'));
    if (!symbol || !instance) return unresolvedIn(checker, declaration) ?? NEITHER;

    const { members, hasNull, hasUndefined } = splitEmpties(instance);
    const name =
      this.#instanceName(instance, declaration) ?? nameOf(this.#program, instance, members);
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
}

const NEITHER: Complaint = {
  message: 'has @encoder, but is neither a bean() nor a codec().',
  remedy: 'Move the tag to an exported type, or remove it.',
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

function twice({ name, declaration }: Custom): Complaint {
  const { file, line } = locateNode(declaration);
  const first = `${declaration.name.getText()}, at ${displayPath(file)}:${line}`;
  return {
    message: `is a second bean or codec for ${name}; the first is ${first}.`,
    remedy: 'Keep one of them.',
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

/** How the generated file imports a bean or a codec. */
export function exportOf(deriver: Deriver, { symbol, declaration }: Custom): Export {
  const found = deriver.context.specifiers.valueExport(symbol);
  if (found) return found;
  const message = `${symbol.name} has @encoder, but its file does not export it.`;
  const remedy = 'Declare it at the top level of the file, with export.';
  deriver.context.problems.push(problemAt(locateNode(declaration.name), { message, remedy }));
  return { module: '', name: symbol.name, local: symbol.name };
}

const unchanged = (value: unknown): unknown => value;

export function deriveCodec(deriver: Deriver, codec: CustomCodec, site: Site): Shape {
  const { name, stored, declaration } = codec;
  const inside = { ...namedSite(site, name), declaration, editable: declaration };
  const of = deriver.derive(stored, inside);
  if (
    of.kind === 'nullable' ||
    of.kind === 'option' ||
    (of.kind === 'lazy' && stored === codec.type)
  ) {
    const message = `has a codec that stores it as ${textOf(deriver.checker, stored)}.`;
    const remedy =
      'Store it as another type, and one that is never empty: nulls do not reach a codec.';
    return deriver.report(inside, { message, remedy });
  }
  const shape: DerivedCodec = {
    kind: 'codec',
    name,
    of,
    declared: exportOf(deriver, codec),
    // The generator runs no user code, and needs only the stored form to check a default.
    codec: () => ({ encode: unchanged, decode: unchanged }),
  };
  return shape;
}
