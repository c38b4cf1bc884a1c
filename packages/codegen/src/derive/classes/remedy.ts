import { ts } from 'ts-morph';
import { camelCase } from '../../emit/scope.js';
import { member, quote, keyText } from '../../emit/literals.js';
import type { FieldSpec } from '../customs.js';
import type { TagReader } from '../tags.js';
import { bestCall, type Call } from './creation.js';
import { bareName, type ClassMember, type ClassMembers, type HiddenField } from './members.js';
import { findSlots, setterOf, type Slot } from './slots.js';

export interface Ailing {
  readonly name: string;
  readonly statics: ts.Type;
  readonly members: ClassMembers;
  readonly specs: ReadonlyMap<string, FieldSpec>;
  /** The hidden fields that no getter reads. */
  readonly unread: readonly HiddenField[];
  readonly constructors: readonly ts.Signature[];
}

/** The `bean()` that would most likely mend a class, as source. */
export function beanRemedy(ailing: Ailing, tags: TagReader): string {
  const { name, members, constructors } = ailing;
  const specs = new Map(ailing.specs);
  for (const field of ailing.unread) {
    const get = guessGetter(members, field)?.name;
    specs.set(field.name.replace(/^[#_]+/, ''), get === undefined ? false : { get });
  }

  const { stored } = findSlots(members, specs, tags);
  const direct = bestCall(members, stored, constructors);
  const isUnset = (call: Call | undefined) => (slot: Slot) =>
    !slot.setter && !call?.given.has(slot.key);
  const factory = bestFactory(ailing, stored);
  const prefersFactory =
    !direct ||
    direct.lacking.length > 0 ||
    stored.filter(isUnset(direct)).some((slot) => factory?.call.given.has(slot.key));
  const call = prefersFactory ? factory?.call : direct;

  const taken = new Set(stored.flatMap(({ setter }) => setter?.name ?? []));
  for (const slot of call ? stored.filter(isUnset(call)) : []) {
    const set = guessSetter(members, slot, taken);
    if (set !== undefined) taken.add(set);
    specs.set(slot.key, set === undefined ? false : { get: slot.getter.name, set });
  }

  const entries = [...specs].map(([key, spec]) => `${keyText(key)}: ${specText(spec)}`);
  const fields = entries.length === 0 ? '{}' : `{ ${entries.join(', ')} }`;
  const made = factory ? `${member(name, factory.name)}(${argumentsText(factory.call)})` : '…';
  const options = prefersFactory ? `, { create: (fields) => ${made} }` : '';
  const hint = [...specs.values()].includes(false)
    ? ' (false, like @transient, leaves a field out)'
    : '';
  return [
    `Say how it is stored, with bean() from 'rowsmith'${hint}:`,
    '/** @encoder */',
    `export const ${camelCase(name)}Bean = bean(${name}, ${fields}${options});`,
  ].join('\n');
}

function specText(spec: FieldSpec): string {
  if (spec === false) return 'false';
  const given = Object.entries(spec).flatMap(([role, name]) =>
    name === undefined ? [] : [`${role}: ${quote(name)}`],
  );
  return `{ ${given.join(', ')} }`;
}

function argumentsText({ creation }: Call): string {
  if (creation.by === 'object') return 'fields';
  return creation.keys
    .map((key) => (key === undefined ? 'undefined' : member('fields', key)))
    .join(', ');
}

/** A static method that returns an instance, and for whose parameters there are fields. */
function bestFactory(
  { statics, members }: Ailing,
  slots: readonly Slot[],
): { name: string; call: Call } | undefined {
  const { checker } = members;
  const prototype = statics.getProperty('prototype');
  const instance = prototype && checker.getTypeOfSymbol(prototype).getSymbol();
  return statics
    .getProperties()
    .flatMap((property) => {
      const signatures = checker.getTypeOfSymbol(property).getCallSignatures();
      const makers = signatures.filter((one) => one.getReturnType().getSymbol() === instance);
      const call = bestCall(members, slots, makers);
      return call?.lacking.length === 0 && call.given.size > 0
        ? [{ name: property.name, call }]
        : [];
    })
    .sort((a, b) => b.call.given.size - a.call.given.size)
    .at(0);
}

/** A method that gives the field and no other, or is named after it. */
function guessGetter(
  members: ClassMembers,
  { name, declaration }: HiddenField,
): ClassMember | undefined {
  const { checker } = members;
  const held = checker.getTypeAtLocation(declaration);
  const candidates = [...members.all.values()].filter((one) => {
    const type = one.isMethod ? members.readType(one) : undefined;
    return type !== undefined && checker.isTypeAssignableTo(held, type);
  });
  const returnsField = ({ symbol: { valueDeclaration: node } }: ClassMember): boolean =>
    node !== undefined &&
    ts.isMethodDeclaration(node) &&
    node.body?.statements.length === 1 &&
    node.body.statements[0].getText().replace(/;$/, '') === `return this.${name}`;
  return (
    candidates.find(returnsField) ??
    candidates.find((one) => bareName(one.name).endsWith(bareName(name)))
  );
}

/** A method that takes the field's type, and is named after the field or writes what its getter reads. */
function guessSetter(
  members: ClassMembers,
  slot: Slot,
  taken: ReadonlySet<string>,
): string | undefined {
  const key = bareName(slot.key);
  const state = [...members.mentions(slot.getter.name)].slice(1);
  const names = [...members.all.values()]
    .filter(
      (one) => one.isMethod && !taken.has(one.name) && setterOf(members, slot.key, slot.type, one),
    )
    // `withName` makes a copy, and `addName` adds.
    .map(({ name }) => name)
    .filter((name) => !/^(with|add|has|is|get|remove)/.test(name));
  const writes = (name: string): boolean => {
    const text = members.all.get(name)?.symbol.valueDeclaration?.getText() ?? '';
    return state.length === 1 && text.includes(`this.${state[0]} = `);
  };
  return (
    names.find(writes) ??
    names.find((name) => bareName(name).startsWith(`set${key}`)) ??
    names.find((name) => bareName(name).endsWith(key))
  );
}
