import { ts } from 'ts-morph';
import type { BeanAccess, Shape } from '#encoder';
import { isBuiltIn } from '../containers.js';
import { exportOf, type CustomBean } from '../customs.js';
import type { Deriver } from '../deriver.js';
import { checkDeclarations, deriveFields } from '../fields.js';
import type { Creation, DerivedBean, VariantTag } from '../model.js';
import { ancestryOf } from '../properties.js';
import { namedSite, type Site } from '../site.js';
import { hasTypeParameters, isFromLib, nameOf } from '../type-facts.js';
import { bestCall, fieldsReadBy } from './creation.js';
import { ClassMembers, bareName, hasModifier, type HiddenField } from './members.js';
import { beanRemedy } from './remedy.js';
import { findSlots, type Slot, type Slots } from './slots.js';

/** The generator runs no user code, and needs only the fields to check a default. */
const AS_FIELDS: BeanAccess = {
  isInstance: () => false,
  fieldsOf: (bean) => bean,
  create: (fields) => fields,
};

export function isClassType(deriver: Deriver, type: ts.Type): boolean {
  const declarations = type.getSymbol()?.declarations ?? [];
  const isClass =
    declarations.some(ts.isClassLike) || deriver.context.customs.beanFor(type) !== undefined;
  // `typeof Foo` has the class's symbol too.
  return isClass && !type.getProperty('prototype');
}

export function isGenericClass(type: ts.Type): boolean {
  const declarations = type.getSymbol()?.declarations ?? [];
  return declarations.some(hasTypeParameters);
}

export function deriveClass(deriver: Deriver, type: ts.Type, site: Site, tag?: VariantTag): Shape {
  const { checker, context } = deriver;
  const custom = context.customs.beanFor(type);
  const name =
    nameOf(context.program, checker.getDeclaredTypeOfSymbol(type.symbol), []) ?? site.rootName;
  const builtIn = [...ancestryOf(checker, type)].find((one) => isFromLib(context.program, one));
  if (builtIn && (!custom || isBuiltIn(context.program, builtIn))) {
    const reason = `which extends ${builtIn.symbol.name}, so its members do not show all that it holds.`;
    return deriver.refuse(
      type,
      site,
      reason,
      `Declare a codec for it: codec<${name}, …>({ encode, decode }).`,
    );
  }
  checkDeclarations(deriver, type, site);

  const members = new ClassMembers(checker, type);
  const specs = custom?.specs ?? new Map<string, never>();
  const slots = findSlots(members, specs, context.tags);
  const statics = custom?.statics ?? checker.getTypeOfSymbol(type.symbol);
  const isAbstract = hasModifier(type.symbol.valueDeclaration, ts.ModifierFlags.Abstract);
  const constructors = isAbstract ? [] : statics.getConstructSignatures();
  const plan = custom?.create
    ? planCreate(custom, slots.stored)
    : planConstructor(members, slots.stored, constructors, tag);
  const declared = custom ? exportOf(deriver, custom) : context.specifiers.valueExport(type.symbol);
  const unread = custom ? [] : unreadFields(deriver, members, slots);

  const faults = [
    ...slots.faults,
    ...(isAbstract && !custom?.create ? ['it is abstract'] : plan.faults),
    ...unread.map((field) => `no getter reads ${field.name}, so it would be lost`),
    ...(declared ? [] : ['it is not exported, so the generated file cannot import it']),
  ];
  if (faults.length > 0) {
    const remedy =
      slots.faults.length > 0
        ? `Correct the names in ${custom?.symbol.name ?? 'its bean'}.`
        : beanRemedy({ name, statics, members, specs, unread, constructors }, context.tags);
    deriver.refuse(
      type,
      site,
      `which cannot be rebuilt from its fields: ${faults.join('; ')}.`,
      remedy,
    );
  }

  const bean: DerivedBean = {
    kind: 'bean',
    name,
    of: deriveFields(deriver, type, slots.stored, namedSite(site, name), tag),
    access: AS_FIELDS,
    declared: declared ?? { module: '', name, local: name },
    isCustom: custom !== undefined,
    isGeneric: isGenericClass(type),
    getters: new Map(slots.stored.map(({ key, getter }) => [key, getter])),
    creation: plan.creation,
    setters: plan.toSet.flatMap(({ setter }) => setter ?? []),
    known: builtIn
      ? undefined
      : [...members.all.values()].flatMap((one) =>
          !one.isMethod || /^(get|is)/.test(one.name) ? [one.name] : [],
        ),
  };
  return bean;
}

/** How to make an instance, what to set afterwards, and why that will not do. */
interface Plan {
  readonly creation: Creation;
  readonly toSet: readonly Slot[];
  readonly faults: readonly string[];
}

function planCreate({ create }: CustomBean, slots: readonly Slot[]): Plan {
  const read = create && fieldsReadBy(create);
  const isLeft = ({ key, setter }: Slot): boolean => (read ? !read.has(key) : !setter?.isForced);
  const toSet = slots.filter((slot) => slot.isSetterGiven || isLeft(slot));
  return { creation: { by: 'create' }, toSet, faults: [] };
}

function planConstructor(
  members: ClassMembers,
  slots: readonly Slot[],
  constructors: readonly ts.Signature[],
  tag: VariantTag | undefined,
): Plan {
  const call = bestCall(members, slots, constructors);
  if (!call)
    return { creation: { by: 'create' }, toSet: [], faults: ['its constructor is not public'] };

  const isFixedTag = ({ key, setter }: Slot): boolean =>
    key === tag?.key && tag.values.length === 1 && (!setter || setter.isForced);
  const toSet = slots.filter(
    (slot) =>
      slot.isSetterGiven ||
      call.altered.has(slot.key) ||
      !(call.given.has(slot.key) || isFixedTag(slot)),
  );
  const faults = [
    ...call.lacking.map((name) => `no field fits its constructor's parameter ${name}`),
    ...toSet
      .filter(({ setter }) => !setter)
      .map(({ getter }) => `${getter.name} has no setter and no constructor parameter`),
  ];
  return { creation: call.creation, toSet, faults };
}

/** The private state that no field accounts for. */
function unreadFields(
  deriver: Deriver,
  members: ClassMembers,
  { stored, skipped }: Slots,
): HiddenField[] {
  const slots = [...stored, ...skipped];
  const accessors = slots.flatMap(({ getter, setter }) => [
    getter.name,
    ...(setter ? [setter.name] : []),
  ]);
  const mentioned = new Set(accessors.flatMap((name) => [...members.mentions(name)]));
  const backs = ({ name }: HiddenField, { key }: Slot): boolean => bareName(name) === bareName(key);
  const unread = members.hidden.filter(
    (field) =>
      !mentioned.has(field.name) &&
      !slots.some((slot) => backs(field, slot)) &&
      !deriver.context.tags.propertyTags([field.declaration]).isTransient,
  );

  // A declaration file has no code to show what a getter reads, so there it is enough that each could.
  const isDeclared = ({ declaration }: HiddenField): boolean =>
    declaration.getSourceFile().isDeclarationFile;
  const unbacked = slots.filter(
    (slot) =>
      (slot.getter.isMethod || slot.getter.symbol.flags & ts.SymbolFlags.Accessor) &&
      !members.hidden.some((field) => backs(field, slot)),
  );
  return unread.filter(isDeclared).length <= unbacked.length
    ? unread.filter((field) => !isDeclared(field))
    : unread;
}
