import { ts } from 'ts-morph';
import { assignmentOf, descendants, isDataProperty, loadedField } from './code.js';
import { storedField, superCallOf } from './code.js';
import type { ClassMembers } from './members.js';
import type { Slot } from './slots.js';

// Whether a class's code only stores and loads. If so, what it gives back needs no check.

/** The field that holds a slot's value, if its getter gives that as it is. */
export function homeOf(members: ClassMembers, { getter }: Slot): string | undefined {
  const field = loadedField(getter.symbol);
  const isCode = members.elements.some(
    (node) => !ts.isPropertyDeclaration(node) && node.name?.getText() === field,
  );
  return isCode || (getter.isMethod && isDataProperty(getter.symbol)) ? undefined : field;
}

export function isPlainlySet(members: ClassMembers, slot: Slot): boolean {
  const home = homeOf(members, slot);
  const setter = members.all.get(slot.setter?.name ?? '');
  return home !== undefined && setter !== undefined && storedField(setter.symbol) === home;
}

/** Its constructors do nothing but hand on and assign their parameters. */
export function isPlainlyMade({ elements }: ClassMembers): boolean {
  const constructors = elements.filter(ts.isConstructorDeclaration);
  const assigned = constructors.flatMap(({ parameters, body }) => [
    ...parameters
      .filter((one) => ts.isParameterPropertyDeclaration(one, one.parent))
      .map(({ name }) => name.getText()),
    ...(body?.statements.flatMap((one) => assignmentOf(one)?.field ?? []) ?? []),
  ]);
  // A subclass's initializer runs after the constructor of its base.
  const initialized = elements
    .filter(ts.isPropertyDeclaration)
    .flatMap(({ name, initializer }) => (initializer ? [name.getText()] : []));
  const isPlain = (statement: ts.Statement): boolean => {
    const value = assignmentOf(statement)?.value;
    const values = value ? [value] : superCallOf(statement)?.arguments;
    return values?.every(ts.isIdentifier) === true;
  };
  return (
    new Set(assigned).size === assigned.length &&
    !assigned.some((name) => initialized.includes(name)) &&
    !elements.some((node) => descendants(node).some(ts.isDecorator)) &&
    constructors.every(
      ({ body, parameters }) =>
        body?.statements.every(isPlain) && parameters.every(({ initializer }) => !initializer),
    )
  );
}
