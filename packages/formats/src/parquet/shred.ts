import { bitAt, withLayout, type Column } from '#encoder';
import { isAtomic, type DataType } from '#schema';

/** Parquet's entries for one column: a value, a null or an empty list each. */
export interface Entries {
  /** The column's slot that an entry holds, or -1. */
  readonly slots: Int32Array;
  readonly defs: Uint8Array;
  readonly reps: Uint8Array;
  readonly maxDef: number;
  readonly maxRep: number;
}

/** Gives each leaf of `length` rows from `start`, in the order of the schema, with its levels. */
export function shred(
  type: DataType,
  rows: Column,
  start: number,
  length: number,
): [Column, Entries][] {
  const slots = new Int32Array(length);
  for (let row = 0; row < length; row++) slots[row] = start + row;
  const zeros = new Uint8Array(length);
  return leavesOf(type, false, rows, { slots, defs: zeros, reps: zeros, maxDef: 0, maxRep: 0 });
}

function leavesOf(
  type: DataType,
  nullable: boolean,
  column: Column,
  above: Entries,
): [Column, Entries][] {
  const entries = nullable || type.kind === 'void' ? withNulls(column, above) : above;
  if (isAtomic(type) || type.kind === 'unsupported') return [[column, entries]];
  switch (type.kind) {
    case 'struct': {
      const { child } = withLayout(column, 'struct');
      return type.fields.flatMap((field, at) =>
        leavesOf(field.type, field.nullable, child(at), entries),
      );
    }
    case 'array':
      return leavesOf(
        type.elementType,
        type.containsNull,
        withLayout(column, 'list').items,
        withItems(column, entries),
      );
    case 'map': {
      const { child } = withLayout(withLayout(column, 'list').items, 'struct');
      const items = withItems(column, entries);
      return [
        ...leavesOf(type.keyType, false, child(0), items),
        ...leavesOf(type.valueType, type.valueContainsNull, child(1), items),
      ];
    }
  }
}

function withNulls({ layout, validity }: Column, above: Entries): Entries {
  const [slots, defs] = [above.slots.slice(), above.defs.slice()];
  for (let at = 0; at < slots.length; at++) {
    if (slots[at] < 0) continue;
    if (layout === 'null' || (validity && !bitAt(validity, slots[at]))) slots[at] = -1;
    else defs[at]++;
  }
  return { ...above, slots, defs, maxDef: above.maxDef + 1 };
}

function withItems(column: Column, above: Entries): Entries {
  const { starts, ends } = withLayout(column, 'list');
  const sizeAt = (slot: number): number => (slot < 0 ? 0 : ends[slot] - starts[slot]);
  const count = above.slots.reduce((sum, slot) => sum + Math.max(1, sizeAt(slot)), 0);
  const [slots, defs, reps] = [new Int32Array(count), new Uint8Array(count), new Uint8Array(count)];
  const maxRep = above.maxRep + 1;

  for (let from = 0, to = 0; from < above.slots.length; from++) {
    const slot = above.slots[from];
    const size = sizeAt(slot);
    for (let item = 0; item < size || item === 0; item++, to++) {
      slots[to] = size === 0 ? -1 : starts[slot] + item;
      defs[to] = above.defs[from] + (size === 0 ? 0 : 1);
      reps[to] = item === 0 ? above.reps[from] : maxRep;
    }
  }
  return { slots, defs, reps, maxDef: above.maxDef + 1, maxRep };
}
