import { ts } from 'ts-morph';
import { assignmentOf, descendants } from './code.js';
import type { ClassMembers } from './members.js';
import type { Slot } from './slots.js';

/** The optional fields that the source of a class, or of its bases, gives a value of its own. */
export function defaultedKeys({ elements }: ClassMembers, slots: readonly Slot[]): string[] {
  const code = elements.flatMap((one) =>
    ts.isConstructorDeclaration(one) ? descendants(one) : one,
  );
  const defaulted = new Set(code.map(defaultedName));
  return slots.flatMap(({ key, optional }) => (optional && defaulted.has(key) ? key : []));
}

/** The `limit` of `limit = 20`, `this.limit = given ?? 20`, `{ limit: 20 }` or `{ limit = 20 }`. */
function defaultedName(node: ts.Node): string | undefined {
  const isNamed =
    ts.isPropertyDeclaration(node) ||
    ts.isPropertyAssignment(node) ||
    ts.isBindingElement(node) ||
    ts.isParameter(node);
  const { field, value } = isNamed
    ? { field: 'text' in node.name ? node.name.text : undefined, value: node.initializer }
    : (assignmentOf(node) ?? {});
  return value && !isCopy(value) ? field : undefined;
}

/** `undefined`, or what the constructor was given. */
function isCopy(value: ts.Expression): boolean {
  if (ts.isPropertyAccessExpression(value)) return isCopy(value.expression);
  if (!ts.isIdentifier(value)) return false;
  const parameters = ts.findAncestor(value, ts.isConstructorDeclaration)?.parameters ?? [];
  const isGiven = (node: ts.Node): boolean => ts.isIdentifier(node) && node.text === value.text;
  return value.text === 'undefined' || parameters.some((one) => descendants(one).some(isGiven));
}
