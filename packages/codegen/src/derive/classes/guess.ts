import { ts } from 'ts-morph';
import { assignmentOf, descendants, isUseOf, loadedField } from './code.js';
import { bareName, type ClassMember, type ClassMembers, type HiddenField } from './members.js';
import { setterOf, type Slot } from './slots.js';

/** A method that gives the field and no other, or is named after it. */
export function guessGetter(members: ClassMembers, field: HiddenField): ClassMember | undefined {
  const held = members.typeOf(field);
  const candidates = [...members.all.values()].filter((one) => {
    const type = one.isMethod ? members.readType(one) : undefined;
    return type !== undefined && members.checker.isTypeAssignableTo(held, type);
  });
  return (
    candidates.find(({ symbol }) => loadedField(symbol) === field.name) ??
    candidates.find((one) => bareName(one.name).endsWith(bareName(field.name)))
  );
}

/** A method that replaces what a getter reads, going by its code or, failing that, its name. */
export function guessSetter(
  members: ClassMembers,
  slot: Slot,
  taken: ReadonlySet<string>,
): string | undefined {
  const state = members.uses(slot.getter.name).map((path) => path.split('.')[0]);
  const replaces = ({ symbol: { valueDeclaration: node } }: ClassMember): boolean =>
    node !== undefined &&
    ts.isMethodDeclaration(node) &&
    descendants(node)
      .map(assignmentOf)
      .some(
        (one) => one && state.includes(one.field) && isUseOf(tidied(one.value), node.parameters[0]),
      );
  const key = bareName(slot.key);
  const isNamedSo = ({ name, symbol }: ClassMember): boolean =>
    ['set', 'put', 'with', 'update', 'change'].some((verb) => bareName(name) === verb + key) ||
    (bareName(name).startsWith(`set${key}`) &&
      symbol.valueDeclaration?.getSourceFile().isDeclarationFile === true);

  const methods = [...members.all.values()].filter(
    (one) => one.isMethod && !taken.has(one.name) && setterOf(members, slot.key, slot.type, one),
  );
  return (methods.find(replaces) ?? methods.find(isNamedSo))?.name;
}

/** The `name` of `name.trim()`. */
function tidied(value: ts.Expression): ts.Expression {
  return ts.isCallExpression(value) && ts.isPropertyAccessExpression(value.expression)
    ? tidied(value.expression.expression)
    : value;
}
