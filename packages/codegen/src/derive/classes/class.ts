import { ts } from 'ts-morph';
import type { BeanAccess, Shape } from '#encoder';
import { keyCode } from '../../emit/literals.js';
import type { Fix } from '../../problem.js';
import { codecRemedy } from '../codec-remedy.js';
import { isBuiltIn } from '../containers.js';
import { exportOf } from '../customs.js';
import type { Deriver } from '../deriver.js';
import { checkDeclarations, deriveFields } from '../fields.js';
import { addExport, declareCustom, isValueIn } from '../fixes/declarations.js';
import type { DerivedBean, VariantTag } from '../model.js';
import { ancestryOf } from '../properties.js';
import { namedSite, nodeOf, type Site } from '../site.js';
import { hasTypeParameters, isFromLib, nameOf, qualifierOf } from '../type-facts.js';
import { ClassMembers, hasModifier } from './members.js';
import { planConstructor, planCreate } from './plan.js';
import { beanRemedy } from './remedy.js';
import { defaultedKeys } from './defaults.js';
import { findSlots } from './slots.js';
import { isDeclared, unreadState } from './unread.js';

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
    return deriver.refuse(type, site, reason, codecRemedy(deriver, type, 'Declare a codec for it'));
  }
  checkDeclarations(deriver, type, site);

  const members = new ClassMembers(checker, type);
  const specs = custom?.specs ?? new Map<string, never>();
  const slots = findSlots(members, specs, context.tags);
  const statics = custom?.statics ?? checker.getTypeOfSymbol(type.symbol);
  const source = type.symbol.valueDeclaration;
  const refuse = (faults: readonly string[], remedy: string, fixes?: () => Fix[]): Shape =>
    deriver.refuse(type, site, `which cannot be rebuilt from its fields: ${faults.join('; ')}.`, {
      remedy,
      fixes,
    });
  if (hasModifier(source, ts.ModifierFlags.Abstract) && !custom?.create) {
    const lead =
      'Use a union of its subclasses, each with a literal tag, or declare a codec for it';
    return refuse(['it is abstract'], codecRemedy(deriver, type, lead));
  }
  const isExpression = source !== undefined && ts.isClassExpression(source);
  const holder =
    isExpression && ts.isVariableDeclaration(source.parent)
      ? checker.getSymbolAtLocation(source.parent.name)
      : type.symbol;
  const declared = custom
    ? exportOf(deriver, custom)
    : holder && context.specifiers.valueExport(holder);
  if (!declared && isExpression) {
    const remedy = 'Export a class that extends it, and use that one in its place.';
    return refuse(['it is a class expression that the generated file cannot import'], remedy);
  }

  const constructors = statics.getConstructSignatures();
  const plan = custom?.create
    ? planCreate(members, slots.stored, custom)
    : planConstructor(members, slots.stored, constructors, tag);
  const kept = slots.stored.filter((slot) => !plan.unset.includes(slot));
  // A `create` answers for all private state, and a bean for that which has no source to look at.
  const unread = unreadState(
    members,
    kept,
    [...plan.unset, ...slots.skipped],
    specs,
    context.tags,
  ).filter((field) => !custom || !(custom.create ?? isDeclared(field)));

  const faults = [
    ...slots.faults,
    ...plan.faults,
    ...unread.map((field) => `no getter reads ${field.name}, so it would be lost`),
    ...(declared ? [] : ['it is not exported, so the generated file cannot import it']),
  ];
  if (slots.faults.length > 0) {
    refuse(faults, `Correct the names in ${custom?.symbol.name ?? 'its bean'}.`);
  } else if (custom?.create && faults.length > 0) {
    const entries = plan.unset.map(({ key }) => `${keyCode(key)}: false`).join(', ');
    refuse(faults, `Use that in the create of ${custom.symbol.name}, or leave it out: ${entries}.`);
  } else if (faults.length > 0) {
    const reference =
      qualifierOf(holder?.valueDeclaration) + (isExpression && holder ? holder.name : name);
    const remedy = beanRemedy(
      { name, reference, statics, members, specs, unread, constructors },
      context.tags,
    );
    const isOpaque = !remedy.isWhole && source?.getSourceFile().isDeclarationFile;
    if (!custom && (isOpaque || context.customs.codecNear(type))) {
      const lead = 'Declare a bean() if its members show all that it holds, or else a codec';
      return refuse(faults.slice(0, 1), codecRemedy(deriver, type, lead));
    }
    refuse(faults, remedy.text, () => {
      if (!declared) return faults.length === 1 && source ? addExport(source) : [];
      const file = nodeOf(site).getSourceFile();
      const isSafe = remedy.isWhole && !custom && isValueIn(checker, file, reference, holder);
      return isSafe ? declareCustom(checker, file, { ...remedy, builder: 'bean' }) : [];
    });
  }

  const bean: DerivedBean = {
    kind: 'bean',
    name,
    of: deriveFields(deriver, type, slots.stored, namedSite(site, name), tag),
    access: AS_FIELDS,
    declared: declared ?? { module: '', name, local: name },
    isCustom: custom !== undefined,
    isTypeName: !isGenericClass(type) && !isExpression && !declared?.path,
    getters: new Map(slots.stored.map(({ key, getter }) => [key, getter])),
    creation: plan.creation,
    setters: plan.setters,
    repairs: plan.repairs,
    defaulted: defaultedKeys(members, slots.stored),
    known: builtIn
      ? undefined
      : [...members.all.values()].flatMap((one) =>
          !one.isMethod || /^(get|is)/.test(one.name) ? [one.name] : [],
        ),
  };
  return bean;
}
