import { ts } from 'ts-morph';
import { propertyCode } from '../../emit/bean.js';
import { camelCase } from '../../emit/scope.js';
import { member, quote, keyCode } from '../../emit/literals.js';
import type { FieldSpec } from '../custom-declaration.js';
import type { TagReader } from '../tags.js';
import { descendants, loadedField } from './code.js';
import { bestCall, bestOf, type Call } from './creation.js';
import { guessGetter, guessSetter } from './guess.js';
import { bareName, type ClassMembers, type HiddenField } from './members.js';
import { findSlots, type Slot } from './slots.js';
import { unreadState } from './unread.js';

export interface Ailing {
  readonly name: string;
  /** How the source refers to the class. */
  readonly reference: string;
  readonly statics: ts.Type;
  readonly members: ClassMembers;
  readonly specs: ReadonlyMap<string, FieldSpec>;
  /** The hidden fields that no getter reads. */
  readonly unread: readonly HiddenField[];
  readonly constructors: readonly ts.Signature[];
}

export interface BeanRemedy {
  readonly text: string;
  readonly constant: string;
  /** The statement that `text` ends in. */
  readonly declaration: string;
  /** It leaves nothing out, and nothing for the user to write. */
  readonly isWhole: boolean;
}

/** The `bean()` that would most likely mend a class, as source. */
export function beanRemedy(ailing: Ailing, tags: TagReader): BeanRemedy {
  const { name, reference, members, constructors } = ailing;
  const specs = new Map(ailing.specs);
  for (const field of ailing.unread) {
    const get = guessGetter(members, field)?.name;
    specs.set(keyFor(field), get === undefined ? false : { get });
  }

  const { stored } = findSlots(members, specs, tags);
  const direct = bestCall(members, stored, constructors);
  const isUnset = (call: Call | undefined) => (slot: Slot) =>
    !slot.setter && !call?.given.has(slot.key);
  const factory = bestMaker(ailing, stored);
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

  const after = findSlots(members, specs, tags);
  for (const field of unreadState(members, after.stored, after.skipped, specs, tags)) {
    specs.set(keyFor(field), false);
  }

  const added = [...specs].filter(([key, spec]) => ailing.specs.get(key) !== spec);
  const dropped = added.flatMap(([key, spec]) => (spec === false ? [key] : []));
  const isState = (key: string): boolean =>
    members.hidden.some((field) => bareName(field.name) === bareName(key.split('.')[0])) ||
    stored.some((slot) => slot.key === key && standsForState(slot));
  const lost = dropped.filter(isState);
  const guessed = added.flatMap(([, spec]) => (spec ? (spec.set ?? spec.get ?? []) : []));

  const entries = [...specs].map(([key, spec]) => `${keyCode(key)}: ${specText(spec)}`);
  const fields = entries.length === 0 ? '{}' : `{ ${entries.join(', ')} }`;
  const made = factory?.text ?? '…';
  const options = prefersFactory ? `, { create: (fields) => ${made} }` : '';
  const hint = dropped.length > 0 ? ' (false, like @transient, leaves a field out)' : '';
  const constant = `${camelCase(name)}Bean`;
  const declaration = `export const ${constant} = bean(${reference}, ${fields}${options});`;
  const text = [
    ...(lost.length > 0
      ? [
          `This bean would lose ${lost.join(', ')}. To keep that, add a getter and a setter, or declare a codec.`,
        ]
      : []),
    ...(guessed.length > 0 ? [`Check what is only a guess here: ${guessed.join(', ')}.`] : []),
    `Say how it is stored, with bean() from 'rowsmith'${hint}:`,
    '/** @encoder */',
    declaration,
  ].join('\n');
  return { text, constant, declaration, isWhole: dropped.length === 0 && call !== undefined };
}

function keyFor({ name }: HiddenField): string {
  return name.replace(/^[#_]+/, '');
}

function standsForState({ getter }: Slot): boolean {
  return loadedField(getter.symbol) !== undefined;
}

function specText(spec: FieldSpec): string {
  if (spec === false) return 'false';
  const given = Object.entries(spec).flatMap(([role, name]) =>
    name === undefined ? [] : [`${role}: ${quote(name)}`],
  );
  return `{ ${given.join(', ')} }`;
}

function argumentsText({ creation }: Call): string {
  if (creation.by === 'object') {
    // With `exactOptionalPropertyTypes`, an optional property takes no `undefined`.
    const { keys, optional } = creation;
    return optional.size === 0
      ? 'fields'
      : `{ ${keys.map((key) => propertyCode(key, optional.has(key))).join(', ')} }`;
  }
  return creation.keys
    .map((key) => (key === undefined ? 'undefined' : member('fields', key)))
    .join(', ');
}

/** A call that makes an instance, for a bean's `create`. */
interface Maker {
  readonly text: string;
  readonly call: Call;
}

/** A factory, unless there is none that leaves its arguments as they are and a private constructor will do. */
function bestMaker(ailing: Ailing, slots: readonly Slot[]): Maker | undefined {
  const { reference, members, constructors } = ailing;
  const factory = bestFactory(ailing, slots);
  // A declaration file drops the parameters of a private constructor.
  const inSource = constructors.filter(
    ({ declaration }) => declaration && !declaration.getSourceFile().isDeclarationFile,
  );
  const call = bestCall(members, slots, constructors)
    ? undefined
    : bestOf(members, slots, inSource);
  if ((factory && !factory.computes) || call?.lacking.length !== 0) return factory;
  return { call, text: `Reflect.construct(${reference}, [${argumentsText(call)}])` };
}

/** Whether a factory does arithmetic on what it constructs with, as in `new Money(dollars * 100)`. */
function computesArguments(factory: ts.Node | undefined): boolean {
  const created = factory ? descendants(factory).filter(ts.isNewExpression) : [];
  const args = created
    .filter(({ parent }) => !ts.isThrowStatement(parent))
    .flatMap((one) => one.arguments ?? []);
  return args.flatMap(descendants).some(ts.isBinaryExpression);
}

/** A static method that returns an instance, and for whose parameters there are fields. */
function bestFactory(
  { reference, statics, members }: Ailing,
  slots: readonly Slot[],
): (Maker & { computes: boolean }) | undefined {
  const { checker } = members;
  const prototype = statics.getProperty('prototype');
  const instance = prototype && checker.getTypeOfSymbol(prototype).getSymbol();
  return statics
    .getProperties()
    .flatMap((property) => {
      const signatures = checker.getTypeOfSymbol(property).getCallSignatures();
      const makers = signatures.filter((one) => one.getReturnType().getSymbol() === instance);
      const call = bestCall(members, slots, makers);
      if (call?.lacking.length !== 0 || call.given.size === 0) return [];
      const text = `${member(reference, property.name)}(${argumentsText(call)})`;
      return { text, call, computes: computesArguments(property.valueDeclaration) };
    })
    .sort(
      (a, b) => b.call.given.size - a.call.given.size || Number(a.computes) - Number(b.computes),
    )
    .at(0);
}
