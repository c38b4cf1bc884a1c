// Turns Avro's rows into columns. Only the parts that are wanted are kept.
import {
  bitmapSize,
  coreOf,
  countZeros,
  columnsOf,
  grown,
  rowEncoder,
  withLayout,
  type Column,
} from '#encoder';
import type { Issue, Path } from '#errors';
import { nullableField, type DataType, type Match, type StructType } from '#schema';
import { bitmapOf, structColumn, takeSlots } from '../column-ops.js';
import type { Rebase } from '../parquet/calendar.js';
import { avroInput as input } from './input.js';
import {
  unreadBranchMessage,
  type AvroLayout,
  type OptionalLayout,
  type UnionLayout,
} from './layout.js';
import { NULL_FILLER, SpanSlots, atomFiller, type Filler } from './read-atoms.js';
import { skipAvro } from './skip.js';
import { leastSizeOf } from './types.js';
import type { Tag } from './variants.js';

type Parts = Match['parts'];

/** Says how a type is moved to the proleptic Gregorian calendar, if it is. */
export type Calendar = (type: DataType) => Rebase | undefined;

export interface FillContext {
  readonly calendar: Calendar;
  /** The columns that lead here. */
  readonly path: Path;
  /** Marks the row that is being read as one that does not fit. */
  readonly refuse: (issue: Issue) => void;
}

export function fillerOf(layout: AvroLayout, parts: Parts, context: FillContext): Filler {
  const partAt = (inner: AvroLayout, at: number): Filler =>
    fillerOf(inner, parts[at]?.parts ?? [], context);
  switch (layout.kind) {
    case 'atom': {
      const [filler, rebase] = [atomFiller(layout), context.calendar(layout.type)];
      return rebase ? { ...filler, finish: (length) => rebase(filler.finish(length)) } : filler;
    }
    case 'optional':
      return optionalFiller(layout, fillerOf(layout.branches[layout.widest], parts, context));
    case 'array':
      return listFiller(partAt(layout.items, 0), layout.itemSize);
    case 'map': {
      const entries = structFiller([partAt(layout.keys, 0), partAt(layout.values, 1)]);
      return listFiller(entries, layout.itemSize);
    }
    case 'record':
      return structFiller(layout.fields.map(fieldFillers(layout.type, parts, context)));
    case 'union':
      return unionFiller(layout, parts, context);
    case 'unsupported':
      return skipper(layout);
  }
}

function skipper({ avro }: AvroLayout): Filler {
  return leastSizeOf(avro) === 0 ? NULL_FILLER : { ...NULL_FILLER, read: () => skipAvro(avro) };
}

/** Gives the filler of a struct's field at a position, or what skips it if it is not wanted. */
function fieldFillers(
  { fields }: StructType,
  parts: Parts,
  context: FillContext,
): (layout: AvroLayout, index: number) => Filler {
  const wanted = new Map(parts.map((part) => [part?.index, part]));
  return (layout, index) => {
    const part = wanted.get(index);
    if (!part) return skipper(layout);
    const path = [...context.path, fields[index].name];
    return fillerOf(layout, part.parts, { ...context, path });
  };
}

function structFiller(children: readonly Filler[]): Filler {
  const reads = children.flatMap((child) => (child === NULL_FILLER ? [] : child.read));
  return {
    read(slot) {
      for (let at = 0; at < reads.length; at++) reads[at](slot);
    },
    grow: (capacity) => children.forEach(({ grow }) => grow(capacity)),
    finish: (length) => structColumn(length, (at) => children[at].finish(length)),
  };
}

function withValidity(column: Column, validity: Uint8Array): Column {
  const isFull = column.layout === 'null' || countZeros(validity, column.length) === 0;
  return isFull ? column : { ...column, validity };
}

function optionalFiller({ branches, nullIndex, type }: OptionalLayout, held: Filler): Filler {
  // An `int` beside a `long` needs no reader of its own, since both are stored alike.
  const reads = branches.map(({ avro }) =>
    avro.kind === 'float' && type.kind === 'double' ? (held.readFloat ?? held.read) : held.read,
  );
  let validity = new Uint8Array(0);
  return {
    read(slot) {
      const index = input.index(reads.length, 'union');
      if (index === nullIndex) return;
      validity[slot >> 3] |= 1 << (slot & 7);
      reads[index](slot);
    },
    grow(capacity) {
      validity = grown(validity, bitmapSize(capacity));
      held.grow(capacity);
    },
    finish: (length) => withValidity(held.finish(length), validity),
  };
}

function listFiller(items: Filler, itemSize: number): Filler {
  const spans = new SpanSlots();
  const { read } = items;
  let [size, capacity] = [0, 0];
  return {
    read(slot) {
      let at = (spans.starts[slot] = size);
      for (let count = input.count(itemSize); count > 0; count = input.count(itemSize)) {
        const end = at + count;
        if (end > capacity)
          items.grow((capacity = Math.max(end, 2 * capacity, spans.starts.length)));
        for (; at < end; at++) read(at);
      }
      spans.ends[slot] = size = at;
    },
    grow: (slots) => spans.grow(slots),
    finish: (length) => ({ layout: 'list', ...spans.finish(length), items: items.finish(size) }),
  };
}

function unionFiller(layout: UnionLayout, parts: Parts, context: FillContext): Filler {
  const { branches, positions, nullIndex, tags, type } = layout;
  const fieldFiller = fieldFillers(type, parts, context);
  /** Each slot's branch, from 1. */
  let chosen = new Int32Array(0);
  const wanted = new Set(parts.map((part) => part?.index));
  const fillers = branches.map((branch, at): Filler => {
    const filler = fieldFiller(branch, positions[at]);
    if (tags || at === nullIndex || wanted.has(positions[at])) return filler;
    const { path, refuse } = context;
    const issue: Issue = { code: 'not_a_member', path, message: unreadBranchMessage(layout, at) };
    const read = (slot: number): void => {
      filler.read(slot);
      chosen[slot] = 0;
      refuse(issue);
    };
    return { ...filler, read };
  });
  const where = (length: number, isSet: (branch: number) => boolean): Uint8Array =>
    bitmapOf(length, (slot) => chosen[slot] > 0 && isSet(chosen[slot] - 1));

  const child = (length: number, position: number): Column => {
    if (tags && position === 0) {
      const slots = chosen.subarray(0, length).map((branch) => branch - 1);
      return takeSlots(tagColumn(type.fields[0].type, tags), slots);
    }
    const own = positions.indexOf(position);
    return withValidity(
      fillers[own].finish(length),
      where(length, (branch) => branch === own),
    );
  };
  return {
    read(slot) {
      const branch = input.index(fillers.length, 'union');
      chosen[slot] = branch + 1;
      fillers[branch].read(slot);
    },
    grow(capacity) {
      chosen = grown(chosen, capacity);
      for (const { grow } of fillers) grow(capacity);
    },
    finish: (length) =>
      withValidity(
        structColumn(length, (position) => child(length, position)),
        where(length, (branch) => branch !== nullIndex),
      ),
  };
}

/** A slot for each branch. */
function tagColumn(type: DataType, tags: readonly (Tag | undefined)[]): Column {
  const core = coreOf(rowEncoder({ kind: 'struct', fields: [nullableField('tag', type)] }));
  const batch = core.toColumns(tags.map((tag) => ({ tag: tag ?? null })));
  return withLayout(columnsOf(batch), 'struct').child(0);
}
