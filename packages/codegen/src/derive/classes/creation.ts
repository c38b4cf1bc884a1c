import { ts } from 'ts-morph';
import type { Creation } from '../model.js';
import { isPrimitive } from '../primitives.js';
import { isOptional, splitEmpties } from '../type-facts.js';
import { assignedField, descendants } from './code.js';
import { bareName, hasModifier, type ClassMembers } from './members.js';
import type { Slot } from './slots.js';

/** One way to call a constructor or a factory with a class's fields. */
export interface Call {
  readonly creation: Exclude<Creation, { by: 'create' }>;
  /** The fields that it is given. */
  readonly given: ReadonlySet<string>;
  /** For each of them, the field that a constructor is seen to assign it to. */
  readonly homes: ReadonlyMap<string, string | undefined>;
  /** The required parameters that no field fits. */
  readonly lacking: readonly string[];
}

/** Of the public signatures, the one that lacks nothing and takes the most. */
export function bestCall(
  members: ClassMembers,
  slots: readonly Slot[],
  signatures: readonly ts.Signature[],
): Call | undefined {
  const isPublic = ({ declaration }: ts.Signature): boolean =>
    !hasModifier(declaration, ts.ModifierFlags.NonPublicAccessibilityModifier);
  return bestOf(members, slots, signatures.filter(isPublic));
}

/** The same, of private ones too. */
export function bestOf(
  members: ClassMembers,
  slots: readonly Slot[],
  signatures: readonly ts.Signature[],
): Call | undefined {
  return signatures
    .map(
      (signature) =>
        callWithObject(members, slots, signature) ?? callWithArguments(members, slots, signature),
    )
    .sort((a, b) => a.lacking.length - b.lacking.length || b.given.size - a.given.size)
    .at(0);
}

function fits(
  { checker }: ClassMembers,
  slot: Slot,
  parameter: ts.Symbol,
  signature: ts.Signature,
): boolean {
  // A generic signature's parameters are not known until it is called.
  return (
    signature.typeParameters !== undefined ||
    checker.isTypeAssignableTo(slot.type, checker.getTypeOfSymbol(parameter))
  );
}

function slotFor(
  members: ClassMembers,
  slots: readonly Slot[],
  parameter: ts.Symbol,
): Slot | undefined {
  const target = assignedField(members.checker, parameter.valueDeclaration);
  const reads = ({ getter, type }: Slot): boolean => {
    const used = new Set(members.uses(getter.name).map((path) => path.split('.')[0]));
    // A getter of `this.props.name` does not give what the parameter `props` takes.
    const isWhole = members.checker.isTypeAssignableTo(
      type,
      members.checker.getTypeOfSymbol(parameter),
    );
    return target !== undefined && used.has(target) && used.size === 1 && isWhole;
  };
  const named = (name: string | undefined): Slot | undefined =>
    slots.find(({ key }) => key === name) ??
    slots.find(({ key }) => name !== undefined && bareName(key) === bareName(name));
  return named(target) ?? named(parameter.name) ?? slots.find(reads);
}

function callWithArguments(
  members: ClassMembers,
  slots: readonly Slot[],
  signature: ts.Signature,
): Call {
  const homes = new Map<string, string | undefined>();
  const parameters = signature.parameters.filter((one) => !declarationOf(one)?.dotDotDotToken);
  const keys = parameters.map((parameter) => {
    const slot = slotFor(members, slots, parameter);
    if (!slot || !fits(members, slot, parameter, signature)) return undefined;
    homes.set(slot.key, assignedField(members.checker, parameter.valueDeclaration));
    return slot.key;
  });
  const required = parameters.slice(0, members.requiredCount(signature));
  return {
    creation: {
      by: 'arguments',
      keys: keys.slice(0, keys.findLastIndex((key) => key !== undefined) + 1),
    },
    given: new Set(keys.filter((key) => key !== undefined)),
    homes,
    lacking: required.filter((_, at) => keys[at] === undefined).map(({ name }) => name),
  };
}

/** `constructor(props: { a: Int; b: string })`. */
function callWithObject(
  members: ClassMembers,
  slots: readonly Slot[],
  signature: ts.Signature,
): Call | undefined {
  const parameter = signature.parameters.at(0);
  if (!parameter || members.requiredCount(signature) > 1 || slotFor(members, slots, parameter))
    return undefined;
  const type = members.checker.getTypeOfSymbol(parameter).getNonNullableType();
  if (isPrimitive(type) || type.isUnion()) return undefined;

  const given: Slot[] = [];
  const optional = new Set<string>();
  for (const property of type.getProperties()) {
    const slot = slots.find(({ key }) => key === property.name);
    if (slot && isOptional(property) && splitEmpties(slot.type).hasUndefined)
      optional.add(slot.key);
    if (slot && fits(members, slot, property, signature)) given.push(slot);
    else if (!isOptional(property)) return undefined;
  }
  if (given.length === 0) return undefined;
  const keys = given.map(({ key }) => key);
  return {
    creation: { by: 'object', keys, optional },
    given: new Set(keys),
    homes: new Map(),
    lacking: [],
  };
}

function declarationOf({ valueDeclaration }: ts.Symbol): ts.ParameterDeclaration | undefined {
  return valueDeclaration && ts.isParameter(valueDeclaration) ? valueDeclaration : undefined;
}

/** The fields that a bean's `create` reads. If its code does not show that, it may read any. */
export function fieldsReadBy(create: ts.Node): ReadonlySet<string> | undefined {
  const code = ts.isPropertyAssignment(create) ? create.initializer : create;
  if (!ts.isFunctionLike(code)) return undefined;
  const name = code.parameters.at(0)?.name;
  const text = name && ts.isIdentifier(name) ? name.text : undefined;
  const read: (string | undefined)[] = [];
  for (const node of descendants(code)) {
    if (node === name || !ts.isIdentifier(node) || node.text !== text) continue;
    const { parent } = node;
    if (!ts.isPropertyAccessExpression(parent)) read.push(undefined);
    else if (parent.expression === node) read.push(parent.name.text);
  }
  for (const element of name && ts.isObjectBindingPattern(name) ? name.elements : []) {
    read.push(
      element.dotDotDotToken ? undefined : (element.propertyName ?? element.name).getText(),
    );
  }
  return read.every((key) => key !== undefined) ? new Set(read) : undefined;
}
