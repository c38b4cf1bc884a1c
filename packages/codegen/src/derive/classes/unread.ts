import { ts } from 'ts-morph';
import type { FieldSpec } from '../custom-declaration.js';
import type { TagReader } from '../tags.js';
import { hasFlags } from '../type-facts.js';
import { isDataProperty, loadedField } from './code.js';
import { bareName, type ClassMembers, type HiddenField } from './members.js';
import type { Slot } from './slots.js';

/** What a declaration file writes for any number of members whose names start with `#`. */
const ANY_PRIVATE = '#private';

/**
 * The private state that no field accounts for. `kept` are the fields that are stored and put
 * back. Any `others` speak only for the state that they plainly stand for.
 */
export function unreadState(
  members: ClassMembers,
  kept: readonly Slot[],
  others: readonly Slot[],
  specs: ReadonlyMap<string, FieldSpec>,
  tags: TagReader,
): HiddenField[] {
  const slots = [...kept, ...others];
  const accessors = kept.flatMap(({ getter, setter }) => [getter.name, setter?.name ?? '']);
  const used = new Set(accessors.flatMap((name) => members.uses(name)));
  const backs = ({ name }: HiddenField, { key, getter }: Slot): boolean =>
    bareName(name) === bareName(key) || loadedField(getter.symbol) === name;
  const isLeftOut = ({ name }: HiddenField): boolean =>
    [...specs].some(([key, spec]) => spec === false && bareName(key) === bareName(name));

  const unread = members.hidden
    .filter(
      (field) =>
        !isLeftOut(field) &&
        !slots.some((slot) => backs(field, slot)) &&
        !tags.propertyTags([
          { owner: members.type, key: field.name, declarations: [field.declaration] },
        ]).isTransient,
    )
    .flatMap((field) => unusedParts(members, field, used))
    .filter((part) => !isLeftOut(part));

  // A declaration file has no code to show what a getter reads, so there it is enough that each could.
  const unbacked = slots.filter(
    (slot) =>
      (slot.getter.isMethod || !isDataProperty(slot.getter.symbol)) &&
      !members.hidden.some((field) => backs(field, slot)),
  );
  const declared = unread.filter(isDeclared);
  const named = declared.filter(({ name }) => name !== ANY_PRIVATE);
  const needed = Math.max(named.length, Math.min(declared.length, 1));
  return needed <= unbacked.length ? unread.filter((field) => !isDeclared(field)) : unread;
}

export function isDeclared({ declaration }: HiddenField): boolean {
  return declaration.getSourceFile().isDeclarationFile;
}

/** To read `this.props.name` is not to read the rest of `props`, nor is `length` an array. */
function unusedParts(
  members: ClassMembers,
  field: HiddenField,
  used: ReadonlySet<string>,
): HiddenField[] {
  if (used.has(field.name)) return [];
  const prefix = `${field.name}.`;
  if (![...used].some((path) => path.startsWith(prefix))) return [field];

  const type = members.typeOf(field).getNonNullableType();
  const parts = type.getProperties();
  if (hasFlags(type, ts.TypeFlags.Object) && parts.every(isDataProperty)) {
    return parts
      .map(({ name }) => ({ ...field, name: prefix + name }))
      .filter(({ name }) => !used.has(name));
  }
  const isContent = (path: string): boolean =>
    path.startsWith(prefix) && !/\.(length|size)$/.test(path);
  return [...used].some(isContent) ? [] : [field];
}
