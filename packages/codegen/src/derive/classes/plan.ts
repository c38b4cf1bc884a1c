import type { ts } from 'ts-morph';
import type { CustomBean } from '../custom-declaration.js';
import type { Creation, DerivedBean, VariantTag } from '../model.js';
import { isDataProperty } from './code.js';
import { bestCall, fieldsReadBy } from './creation.js';
import { fieldNameOf, type ClassMembers } from './members.js';
import { homeOf, isPlainlyMade, isPlainlySet } from './plain.js';
import { misfitFault, type Slot } from './slots.js';

/** How to make an instance, what to set afterwards, and why that will not do. */
export interface CreationPlan extends Pick<DerivedBean, 'creation' | 'setters' | 'repairs'> {
  /** The fields that nothing could put back. */
  readonly unset: readonly Slot[];
  readonly faults: readonly string[];
}

const BY_CREATE: Creation = { by: 'create' };

export function planCreate(
  members: ClassMembers,
  slots: readonly Slot[],
  { create }: CustomBean,
): CreationPlan {
  const read = create && fieldsReadBy(create);
  const toSet = slots.filter((slot) => slot.isSetterGiven || (read && !read.has(slot.key)));
  // A getter that computes its value may well get it from the fields that `create` does read.
  const unset = toSet.filter((slot) => !slot.setter && homeOf(members, slot) !== undefined);
  const faults = unset.map(({ key }) => `its create does not read ${key}, which has no setter`);
  return { creation: BY_CREATE, ...writes(slots, toSet), unset, faults };
}

export function planConstructor(
  members: ClassMembers,
  slots: readonly Slot[],
  constructors: readonly ts.Signature[],
  tag: VariantTag | undefined,
): CreationPlan {
  const call = bestCall(members, slots, constructors);
  if (!call) {
    const faults = ['its constructor is not public'];
    return { creation: BY_CREATE, setters: [], repairs: [], unset: [], faults };
  }

  const isFixedTag = ({ key, setter }: Slot): boolean =>
    key === tag?.key && tag.values.length === 1 && (!setter || setter.isForced);
  const toSet = slots.filter(
    (slot) => slot.isSetterGiven || !(call.given.has(slot.key) || isFixedTag(slot)),
  );
  const isPlain = (slot: Slot): boolean => {
    if (toSet.includes(slot)) return isPlainlySet(members, slot);
    const home = homeOf(members, slot);
    return isFixedTag(slot) || (home !== undefined && call.homes.get(slot.key) === home);
  };
  const { setters, repairs } = writes(slots, toSet);
  const unset = toSet.filter(({ setter }) => !setter);
  return {
    creation: call.creation,
    setters,
    repairs: slots.every(isPlain) && isPlainlyMade(members) ? undefined : repairs,
    unset,
    faults: [
      ...call.lacking.map((name) => `no field fits its constructor's parameter ${name}`),
      ...unset.map((slot) => whyUnset(members, slot)),
    ],
  };
}

function writes(
  slots: readonly Slot[],
  toSet: readonly Slot[],
): Pick<CreationPlan, 'setters' | 'repairs'> {
  return {
    setters: toSet.flatMap(({ setter }) => setter ?? []),
    repairs: slots.filter((slot) => !toSet.includes(slot)).flatMap(({ setter }) => setter ?? []),
  };
}

function whyUnset(members: ClassMembers, { key, getter }: Slot): string {
  const misfit = [...members.all.keys()].find(
    (name) => name.startsWith('set') && fieldNameOf(name) === key,
  );
  if (misfit !== undefined) return misfitFault(misfit, getter);
  return members.isFrozen && isDataProperty(getter.symbol)
    ? `it is frozen, and ${getter.name} has no constructor parameter`
    : `${getter.name} has no setter and no constructor parameter`;
}
