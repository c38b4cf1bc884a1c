import { ts } from 'ts-morph';
import type { FieldSpec } from '../custom-declaration.js';
import type { FieldSource } from '../fields.js';
import type { Setter } from '../model.js';
import { isForeign } from '../site.js';
import type { TagReader } from '../tags.js';
import { hasFlags, isOptional, splitEmpties } from '../type-facts.js';
import { isDataProperty } from './code.js';
import { restorationOf } from './frozen.js';
import {
  bareName,
  fieldNameOf,
  hasModifier,
  type ClassMember,
  type ClassMembers,
} from './members.js';

/** One field of a class: how it is read, and how it can be written. */
export interface Slot extends FieldSource {
  readonly getter: ClassMember;
  readonly setter: Setter | undefined;
  /** Its `bean()` names the setter. */
  readonly isSetterGiven: boolean;
}

export interface ClassSlots {
  readonly stored: readonly Slot[];
  /** Those that are `@transient`, or `false` in the bean. */
  readonly skipped: readonly Slot[];
  /** What the bean says that cannot be so. */
  readonly faults: readonly string[];
}

export function findSlots(
  members: ClassMembers,
  specs: ReadonlyMap<string, FieldSpec>,
  tags: TagReader,
): ClassSlots {
  const getters = findGetters(members, specs);
  const slots = [...getters].flatMap(
    ([key, getter]) => slotOf(members, key, getter, specs.get(key)) ?? [],
  );
  const isSkipped = ({ key, getter, declarations }: Slot): boolean =>
    specs.get(key) === false ||
    specs.get(getter.name) === false ||
    tags.propertyTags([{ owner: members.type, key, declarations }]).isTransient;

  const faults = [...specs].flatMap(([key, spec]) => {
    const slot = slots.find((one) => one.key === key);
    if (spec === false) {
      const exists =
        slot ??
        members.all.get(key) ??
        members.hidden.find(({ name }) => bareName(name) === bareName(key.split('.')[0]));
      return exists ? [] : [`it has no member ${key} to leave out`];
    }
    if (!slot) return [`nothing reads ${key}`];
    return spec.set !== undefined && !slot.setter ? [misfitFault(spec.set, slot.getter)] : [];
  });
  return {
    stored: slots.filter((slot) => !isSkipped(slot)),
    skipped: slots.filter(isSkipped),
    faults,
  };
}

export function misfitFault(setter: string, getter: ClassMember): string {
  return `${setter} does not take what ${getter.name} gives, or returns a promise`;
}

/** For each field, in the order of the class, the member that reads it. */
function findGetters(
  members: ClassMembers,
  specs: ReadonlyMap<string, FieldSpec>,
): Map<string, ClassMember> {
  const given = [...specs].flatMap(([key, spec]) =>
    spec && spec.get !== undefined ? [{ key, get: spec.get }] : [],
  );
  const getters = new Map<string, ClassMember>();
  for (const member of members.all.values()) {
    const named = given.filter(({ get }) => get === member.name);
    for (const { key } of named) getters.set(key, member);

    const key = named.length > 0 ? undefined : ownKey(members, member);
    if (key !== undefined && !getters.has(key) && !given.some((one) => one.key === key))
      getters.set(key, member);
  }
  return getters;
}

function ownKey(members: ClassMembers, member: ClassMember): string | undefined {
  const type = members.readType(member);
  if (!type || isEmitterMember(member)) return undefined;
  if (!member.isMethod) return member.name;

  const key = member.name.startsWith('set') ? undefined : fieldNameOf(member.name);
  const isBoolean = splitEmpties(type).members.every((one) =>
    hasFlags(one, ts.TypeFlags.BooleanLike),
  );
  // Beside a public `name`, `getName` is another view of the same thing.
  const isView = key !== undefined && members.all.get(key)?.isMethod === false;
  return isView || (member.name.startsWith('is') && !isBoolean) ? undefined : key;
}

/** `getMaxListeners` looks like a getter, but listeners are no part of a value. */
function isEmitterMember({ symbol: { valueDeclaration: node } }: ClassMember): boolean {
  const owner = node && ts.getNameOfDeclaration(node.parent as ts.Declaration);
  return owner?.getText() === 'EventEmitter' && isForeign(owner);
}

function slotOf(
  members: ClassMembers,
  key: string,
  getter: ClassMember,
  spec?: FieldSpec,
): Slot | undefined {
  const type = members.readType(getter);
  if (!type) return undefined;
  const given = spec ? spec.set : undefined;
  const field = fieldNameOf(getter.name) ?? getter.name;
  const paired = [...members.all.values()].filter(
    ({ name, isMethod }) =>
      isMethod && name.startsWith('set') && [key, field].includes(fieldNameOf(name) ?? ''),
  );
  const writers =
    given === undefined
      ? [...(getter.isMethod ? [] : [getter]), ...paired]
      : [members.all.get(given)];
  const setter = writers.map((one) => one && setterOf(members, key, type, one)).find((one) => one);

  const backing = members.hidden.filter(({ name }) => bareName(name) === bareName(key));
  const declarations = [
    ...(getter.symbol.declarations ?? []),
    ...(members.all.get(setter?.name ?? '')?.symbol.declarations ?? []),
    ...backing.map(({ declaration }) => declaration),
  ];
  const optional = !getter.isMethod && isOptional(getter.symbol);
  return {
    key,
    type,
    optional,
    getter,
    setter,
    isSetterGiven: given !== undefined,
    declarations: [...new Set(declarations)],
  };
}

/** How `member` would set a field of this type, if it can. */
export function setterOf(
  members: ClassMembers,
  key: string,
  type: ts.Type,
  member: ClassMember,
): Setter | undefined {
  const { checker } = members;
  const { name, isMethod, symbol } = member;
  const empties = splitEmpties(type);
  const taken = members
    .writeTypes(member)
    .find((one) => empties.members.every((part) => checker.isTypeAssignableTo(part, one)));
  const isFrozen = members.isFrozen && !isMethod && isDataProperty(symbol);
  const restoration = isFrozen ? restorationOf(members, member) : undefined;
  if (!taken || (isFrozen && !restoration)) return undefined;

  const { Readonly, NonPublicAccessibilityModifier } = ts.ModifierFlags;
  const isGuarded = symbol.declarations?.some((node) =>
    hasModifier(node, Readonly | NonPublicAccessibilityModifier),
  );
  const isForced = !isMethod && (isFrozen || isOptional(symbol) || isGuarded === true);
  const refuses = (empty: ts.Type): boolean =>
    !isForced && !checker.isTypeAssignableTo(empty, taken);
  const skips = [
    ...(empties.hasNull && refuses(checker.getNullType()) ? (['null'] as const) : []),
    ...(empties.hasUndefined && refuses(checker.getUndefinedType())
      ? (['undefined'] as const)
      : []),
  ];
  return { key, name, isMethod, isForced, isCopying: restoration === 'copied', skips };
}
