import { ts } from 'ts-morph';
import type { NamedMember } from '../model.js';
import { declarationsOf, orderedProperties } from '../properties.js';
import { isCallable, isPublic, isSymbolKeyed } from '../type-facts.js';
import { assignmentOf, callOf, descendants, isDataProperty, ownName } from './code.js';

export interface ClassMember extends NamedMember {
  readonly symbol: ts.Symbol;
  readonly type: ts.Type;
}

/** A private or protected field. */
export interface HiddenField {
  readonly name: string;
  readonly declaration: ts.PropertyDeclaration | ts.ParameterDeclaration;
}

const ACCESSOR_NAME = /^(?:get|set|is)(?!\p{Ll}|$)/u;

/** What a class offers, and what it keeps to itself. */
export class ClassMembers {
  readonly checker: ts.TypeChecker;
  /** The public ones, in the order of their declarations. */
  readonly all: ReadonlyMap<string, ClassMember>;
  readonly hidden: readonly HiddenField[];
  /** The members' source, inherited ones too. */
  readonly elements: readonly ts.ClassElement[];
  /** A constructor calls `Object.freeze(this)`. */
  readonly isFrozen: boolean;
  readonly type: ts.Type;

  constructor(checker: ts.TypeChecker, type: ts.Type) {
    this.checker = checker;
    this.type = type;
    this.elements = [...declarationsOf(checker, type)]
      .filter(ts.isClassLike)
      .flatMap(({ members }) => members);
    const visible = orderedProperties(checker, type).filter(
      (symbol) => isReadable(symbol) && !isSymbolKeyed(symbol),
    );
    this.all = new Map(visible.map((symbol) => [symbol.name, this.#memberOf(symbol)]));
    this.hidden = this.elements.flatMap(hiddenFieldsOf);
    this.isFrozen = this.elements
      .filter(ts.isConstructorDeclaration)
      .some(({ body }) =>
        body?.statements.some((one) => callOf(one)?.getText() === 'Object.freeze(this)'),
      );
  }

  typeOf({ name, declaration }: HiddenField): ts.Type {
    // Only the property has the type arguments of a generic base in its type.
    const property = this.type.getProperty(name);
    return property
      ? this.checker.getTypeOfSymbol(property)
      : this.checker.getTypeAtLocation(declaration);
  }

  /** What reading a member gives, if it can be read. */
  readType({ isMethod, type, symbol }: ClassMember): ts.Type | undefined {
    if (!isMethod) return isWriteOnly(symbol) ? undefined : type;
    const signature = type.getCallSignatures().find((one) => this.requiredCount(one) === 0);
    const result = signature?.getReturnType();
    return result && !(result.flags & ts.TypeFlags.Void) ? result : undefined;
  }

  /** What a member takes, in each way that it can be written. */
  writeTypes({ isMethod, type, symbol }: ClassMember): ts.Type[] {
    if (isMethod) {
      return (
        type
          .getCallSignatures()
          .filter((one) => one.parameters.length > 0 && this.requiredCount(one) <= 1)
          // What an asynchronous setter stores may come too late.
          .filter((one) => !one.getReturnType().getProperty('then'))
          .map(({ parameters }) => this.checker.getTypeOfSymbol(parameters[0]))
      );
    }
    if (isDataProperty(symbol)) return [type];
    const setter = symbol.declarations?.find(ts.isSetAccessor);
    if (!setter) return [];
    // The declaration of a generic class's setter still has the type parameters in it.
    const isGeneric = ts.isClassLike(setter.parent) && setter.parent.typeParameters;
    return [isGeneric ? type : this.checker.getTypeAtLocation(setter.parameters[0])];
  }

  requiredCount({ parameters }: ts.Signature): number {
    return parameters.filter(({ valueDeclaration: node }) => {
      if (!node || !ts.isParameter(node)) return true;
      return !node.dotDotDotToken && !this.checker.isOptionalParameter(node);
    }).length;
  }

  /** What a member's code uses, and the code that it calls: `a` for `this.a`, `a.b` for `this.a.b`. */
  uses(member: string): string[] {
    const names = new Set([member]);
    const paths = new Set<string>();
    for (const next of names) {
      const code = this.elements.filter((node) => node.name?.getText() === next);
      for (const node of code.flatMap(descendants)) {
        const name = ownName(node);
        if (name === undefined) continue;
        names.add(name);
        paths.add(
          ts.isPropertyAccessExpression(node.parent) ? `${name}.${node.parent.name.text}` : name,
        );
      }
    }
    return [...paths];
  }

  #memberOf(symbol: ts.Symbol): ClassMember {
    const { name, flags, valueDeclaration: node } = symbol;
    const type = this.checker.getTypeOfSymbol(symbol);
    const isBound =
      isCallable(type) &&
      (ACCESSOR_NAME.test(name) ||
        (node !== undefined &&
          (this.#isBoundMethod(node, name) || node.getSourceFile().isDeclarationFile)));
    return { name, symbol, type, isMethod: (flags & ts.SymbolFlags.Method) !== 0 || isBound };
  }

  /** `run = () => …` is a method, unless it looks like the default of a callback. */
  #isBoundMethod(node: ts.Declaration, name: string): boolean {
    if (!hasFunction(node)) return false;
    const isReplaced = this.elements
      .flatMap(descendants)
      .some((one) => assignmentOf(one)?.field === name);
    return !isReplaced && (!node.type || hasModifier(node, ts.ModifierFlags.Readonly));
  }
}

/** An accessor is as public as its getter. */
function isReadable(symbol: ts.Symbol): boolean {
  const getter = symbol.declarations?.find(ts.isGetAccessor);
  if (!getter || ts.isPrivateIdentifier(getter.name)) return isPublic(symbol);
  return !hasModifier(getter, ts.ModifierFlags.NonPublicAccessibilityModifier);
}

function isWriteOnly({ flags }: ts.Symbol): boolean {
  return (flags & ts.SymbolFlags.Accessor) === (ts.SymbolFlags.SetAccessor as number);
}

function hasFunction(node: ts.Node): node is ts.PropertyDeclaration {
  return (
    ts.isPropertyDeclaration(node) &&
    node.initializer !== undefined &&
    ts.isFunctionLike(node.initializer)
  );
}

export function hasModifier(node: ts.Declaration | undefined, flags: number): boolean {
  return node !== undefined && (ts.getCombinedModifierFlags(node) & flags) !== 0;
}

function hiddenFieldsOf(element: ts.ClassElement): HiddenField[] {
  const nodes = ts.isConstructorDeclaration(element) ? element.parameters : [element];
  return nodes.flatMap((node) => {
    if (!ts.isPropertyDeclaration(node) && !ts.isParameter(node)) return [];
    const name = node.name.getText();
    const isHidden =
      name.startsWith('#') || hasModifier(node, ts.ModifierFlags.NonPublicAccessibilityModifier);
    const isConstant =
      ts.isPropertyDeclaration(node) &&
      hasModifier(node, ts.ModifierFlags.Readonly) &&
      node.initializer !== undefined &&
      ts.isLiteralExpression(node.initializer);
    const isState = !isConstant && !hasModifier(node, ts.ModifierFlags.Static);
    const field = { name, declaration: node };
    return isHidden && isState && !hasFunction(node) ? [field] : [];
  });
}

/** The field that a JavaBean's method is for: `name` for `getName`, and `URL` for `getURL`. */
export function fieldNameOf(method: string): string | undefined {
  if (!ACCESSOR_NAME.test(method)) return undefined;
  const name = method.replace(ACCESSOR_NAME, '');
  return /^.\p{Lu}/u.test(name) ? name : name[0].toLowerCase() + name.slice(1);
}

/** `#name`, `_name` and `Name` all stand for `name`. */
export function bareName(name: string): string {
  return name.replace(/[#_$]/g, '').toLowerCase();
}
