import { ts } from 'ts-morph';
import type { Member } from '../model.js';
import { declarationsOf, orderedProperties } from '../properties.js';
import { isCallable, isPublic, isSymbolKeyed } from '../type-facts.js';

export interface ClassMember extends Member {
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
  readonly #declarations: readonly ts.ClassElement[];

  constructor(checker: ts.TypeChecker, type: ts.Type) {
    this.checker = checker;
    const properties = orderedProperties(checker, type);
    const visible = properties.filter((symbol) => isPublic(symbol) && !isSymbolKeyed(symbol));
    this.all = new Map(visible.map((symbol) => [symbol.name, memberOf(checker, symbol)]));
    this.#declarations = [...declarationsOf(checker, type)]
      .filter(ts.isClassLike)
      .flatMap(({ members }) => members);
    this.hidden = this.#declarations.flatMap(hiddenFieldsOf);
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
      return type
        .getCallSignatures()
        .filter((one) => one.parameters.length > 0 && this.requiredCount(one) <= 1)
        .map(({ parameters }) => this.checker.getTypeOfSymbol(parameters[0]));
    }
    if (!(symbol.flags & ts.SymbolFlags.Accessor)) return [type];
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

  /** The names after `this.` in a member's code, and in the code that it calls. */
  mentions(name: string): Set<string> {
    const names = new Set([name]);
    const visit = (node: ts.Node): void => {
      if (
        ts.isPropertyAccessExpression(node) &&
        node.expression.kind === ts.SyntaxKind.ThisKeyword
      ) {
        names.add(node.name.text);
      }
      ts.forEachChild(node, visit);
    };
    for (const next of names) {
      this.#declarations.filter((node) => node.name?.getText() === next).forEach(visit);
    }
    return names;
  }
}

function memberOf(checker: ts.TypeChecker, symbol: ts.Symbol): ClassMember {
  const { name, flags, valueDeclaration: node } = symbol;
  const type = checker.getTypeOfSymbol(symbol);
  const isBound =
    isCallable(type) &&
    (ACCESSOR_NAME.test(name) ||
      (node !== undefined && (hasFunction(node) || node.getSourceFile().isDeclarationFile)));
  return { name, symbol, type, isMethod: (flags & ts.SymbolFlags.Method) !== 0 || isBound };
}

function isWriteOnly({ flags }: ts.Symbol): boolean {
  return (flags & ts.SymbolFlags.Accessor) === (ts.SymbolFlags.SetAccessor as number);
}

function hasFunction(node: ts.Node): boolean {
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
    // A declaration file writes `#private` for any number of such members.
    const isState = !isConstant && !hasFunction(node) && name !== '#private';
    return isHidden && isState && !hasModifier(node, ts.ModifierFlags.Static)
      ? [{ name, declaration: node }]
      : [];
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
