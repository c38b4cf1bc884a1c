// How a frozen instance gets back a property that its constructor is not given.
import { ts } from 'ts-morph';
import { isPrimitive } from '../primitives.js';
import { splitEmpties } from '../type-facts.js';
import { assignmentOf, descendants, ownName } from './code.js';
import type { ClassMember, ClassMembers } from './members.js';

/**
 * `recomputed`: the constructor gives it the same value again, which is then checked. `copied`: the
 * instance is replaced by a frozen copy that has the stored value.
 */
export function restorationOf(
  members: ClassMembers,
  member: ClassMember,
): 'recomputed' | 'copied' | undefined {
  const { checker, elements } = members;
  const node = member.symbol.valueDeclaration;
  const initializer =
    node && ts.isPropertyDeclaration(node) && node.initializer ? descendants(node.initializer) : [];
  const assigned = elements
    .filter(ts.isConstructorDeclaration)
    .flatMap(descendants)
    .flatMap((one) => assignmentOf(one) ?? [])
    .flatMap(({ field, value }) => (field === member.name ? descendants(value) : []));
  const code = [...initializer, ...assigned];

  const isAtom = splitEmpties(member.type).members.every(isPrimitive);
  if (isAtom && code.every((one) => isRepeatable(checker, one))) return 'recomputed';
  if (canBeCopied(members)) return 'copied';
  const isFresh =
    code.some((one) => changesOuterState(checker, one)) ||
    (initializer.some(ts.isCallExpression) && !initializer.some(ownName));
  return isAtom && !isFresh ? 'recomputed' : undefined;
}

/** Whether a part of an expression depends only on the instance and the constructor's parameters. */
function isRepeatable(checker: ts.TypeChecker, node: ts.Node): boolean {
  if (targetOf(node) || ts.isCallOrNewExpression(node)) return false;
  if (
    !ts.isIdentifier(node) ||
    (ts.isPropertyAccessExpression(node.parent) && node.parent.name === node)
  )
    return true;
  return checker.getSymbolAtLocation(node)?.declarations?.some(ts.isParameter) === true;
}

/** What `++`, `--` or an assignment changes. */
function targetOf(node: ts.Node): ts.Expression | undefined {
  const { PlusPlusToken, MinusMinusToken, FirstAssignment, LastAssignment } = ts.SyntaxKind;
  if (ts.isPrefixUnaryExpression(node) || ts.isPostfixUnaryExpression(node)) {
    return [PlusPlusToken, MinusMinusToken].includes(node.operator) ? node.operand : undefined;
  }
  if (!ts.isBinaryExpression(node)) return undefined;
  const { kind } = node.operatorToken;
  return kind >= FirstAssignment && kind <= LastAssignment ? node.left : undefined;
}

/** `++count` or `Foo.count++`, where that is no local variable. */
function changesOuterState(checker: ts.TypeChecker, node: ts.Node): boolean {
  const target = targetOf(node);
  const root = target?.getFirstToken() ?? target;
  const declaration =
    root && ts.isIdentifier(root) ? checker.getSymbolAtLocation(root)?.valueDeclaration : undefined;
  return declaration !== undefined && !ts.findAncestor(declaration, ts.isClassElement);
}

/** A copy would lack `#private` members, and whatever holds on to `this` would hold the original. */
function canBeCopied({ elements }: ClassMembers): boolean {
  const isUncopied = (element: ts.ClassElement): boolean =>
    element.getSourceFile().isDeclarationFile ||
    ts.isAutoAccessorPropertyDeclaration(element) ||
    (element.name !== undefined && ts.isPrivateIdentifier(element.name));
  const keepsThis = (element: ts.ClassElement): boolean =>
    descendants(element).some((node) => {
      if (node.kind !== ts.SyntaxKind.ThisKeyword) return false;
      if (ts.findAncestor(node, (one) => one === element || ts.isFunctionLike(one)) !== element)
        return true;
      return ownName(node.parent) === undefined && node.parent.getText() !== 'Object.freeze(this)';
    });
  const setup = elements.filter(
    (one) => ts.isConstructorDeclaration(one) || ts.isPropertyDeclaration(one),
  );
  return !elements.some(isUncopied) && !setup.some(keepsThis);
}
