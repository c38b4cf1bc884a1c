import { ts } from 'ts-morph';
import { descendants } from './classes/code.js';
import { unionMembers } from './type-facts.js';

/**
 * Whether these literals are all the members of an enum of bit flags. No type says that, so its
 * declaration must show it: by `<<` or `|`, or by values that are each one bit.
 */
export function areFlags(checker: ts.TypeChecker, literals: readonly ts.Type[]): boolean {
  const enums = new Set(literals.map((type) => enumOf(type.getSymbol()?.valueDeclaration)));
  const [declaration] = enums;
  if (enums.size > 1 || !declaration) return false;
  if (unionMembers(checker.getTypeAtLocation(declaration.name)).length > literals.length)
    return false;
  const values = literals.map((type) => (type.isNumberLiteral() ? type.value : NaN));
  if (!values.every(Number.isSafeInteger)) return false;

  const initializers = declaration.members.flatMap(({ initializer }) => initializer ?? []);
  if (initializers.some((node) => [node, ...descendants(node)].some(isBitwise))) return true;
  if (initializers.length < declaration.members.length) return false;
  const bits = values.filter((value) => value > 0 && Number.isInteger(Math.log2(value)));
  const all = bits.reduce((sum, bit) => sum + bit, 0);
  // 1 and 2 also begin a count, and 8, 16 and 32 are sizes, unless they are spelt as bits.
  const isSpelt = initializers.some((node) => /^0[xb]/i.test(node.getText()));
  return (
    (isSpelt ? bits.length >= 2 : [1, 2, 4].every((bit) => bits.includes(bit))) &&
    values.every((value) => value === 0 || value === all || bits.includes(value))
  );
}

function enumOf(member: ts.Node | undefined): ts.EnumDeclaration | undefined {
  return member && ts.isEnumMember(member) ? member.parent : undefined;
}

function isBitwise(node: ts.Node): boolean {
  const { LessThanLessThanToken, BarToken } = ts.SyntaxKind;
  return (
    ts.isBinaryExpression(node) &&
    [LessThanLessThanToken, BarToken].includes(node.operatorToken.kind)
  );
}
