// Turns columns into Avro's rows, in a schema that `avroSchemaOf` made for them.
import { bitAt, cellReader, halvesOf, withLayout, type Column, type ColumnOf } from '#encoder';
import { ANY_ITEM, ANY_KEY, ValueError, describeValue, oneIssue, type Path } from '#errors';
import type { AtomicType } from '#schema';
import { isValid, viewOf } from '../column-ops.js';
import { COPY_SLACK, copyWords } from './copy-words.js';
import type { AtomLayout, AvroLayout, UnionLayout } from './layout.js';
import type { AvroOutput } from './output.js';

export type WriteSlot = (slot: number) => void;

export interface Sink {
  readonly output: AvroOutput;
  /** Told of items that take no bytes, which a reader accepts only so many of. */
  readonly onUnbacked: (count: number) => void;
}

export function slotWriter(layout: AvroLayout, column: Column, sink: Sink, path: Path): WriteSlot {
  const { output } = sink;
  const nullIndex = 'nullIndex' in layout ? layout.nullIndex : -1;
  if (layout.type.kind === 'void') return () => undefined;
  // Without a union, such a column lies under a null and is never written.
  if (column.layout === 'null') return () => output.int(nullIndex);
  const write = valueWriter(layout, column, sink, path);
  const { validity } = column;
  if (nullIndex < 0) return write;
  // A union of variants writes the index of its branch itself.
  const index = layout.kind === 'optional' ? layout.widest : -1;
  return (slot) => {
    if (validity && !bitAt(validity, slot)) return output.int(nullIndex);
    if (index >= 0) output.int(index);
    write(slot);
  };
}

function valueWriter(layout: AvroLayout, column: Column, sink: Sink, path: Path): WriteSlot {
  const { output } = sink;
  switch (layout.kind) {
    case 'atom':
      return atomWriter(layout, column, output, path);
    case 'optional':
      return valueWriter(layout.branches[layout.widest], column, sink, path);
    case 'array': {
      const { items } = withLayout(column, 'list');
      const write = slotWriter(layout.items, items, sink, [...path, ANY_ITEM]);
      return listWriter(column, write, layout.itemSize, sink);
    }
    case 'map': {
      const { child } = withLayout(withLayout(column, 'list').items, 'struct');
      const writeKey = slotWriter(layout.keys, child(0), sink, [...path, ANY_KEY]);
      const writeValue = slotWriter(layout.values, child(1), sink, [...path, ANY_ITEM]);
      return listWriter(
        column,
        (slot) => (writeKey(slot), writeValue(slot)),
        layout.itemSize,
        sink,
      );
    }
    case 'record': {
      const { child } = withLayout(column, 'struct');
      const writes = layout.fields.map((field, at) =>
        slotWriter(field, child(at), sink, [...path, layout.type.fields[at].name]),
      );
      return (slot) => {
        for (let at = 0; at < writes.length; at++) writes[at](slot);
      };
    }
    case 'union':
      return unionWriter(layout, column, sink, path);
    case 'unsupported':
      throw new Error('rowsmith bug: a shape has an unsupported type');
  }
}

function listWriter(column: Column, writeItem: WriteSlot, itemSize: number, sink: Sink): WriteSlot {
  const { starts, ends } = withLayout(column, 'list');
  const { output } = sink;
  return (slot) => {
    const start = starts[slot];
    const end = ends[slot];
    if (itemSize === 0) sink.onUnbacked(end - start);
    if (end > start) output.int(end - start);
    for (let at = start; at < end; at++) writeItem(at);
    output.byte(0);
  };
}

/** An append writes a file's old rows again, and those may have what the type no longer does. */
function unfit(message: string, path: Path): ValueError {
  return new ValueError(
    "a row does not fit the file's schema",
    oneIssue('not_a_member', message, path),
  );
}

function unionWriter(layout: UnionLayout, column: Column, sink: Sink, path: Path): WriteSlot {
  const { branches, positions, tags = [], type } = layout;
  const { child } = withLayout(column, 'struct');
  const tagReader = cellReader(type.fields[0].type as AtomicType, child(0));
  const byTag = new Map<unknown, number>(tags.map((tag, branch) => [tag, branch]));
  const columns = positions.map((position) => (position < 0 ? undefined : child(position)));
  const writes = columns.map((own, at) => own && slotWriter(branches[at], own, sink, path));
  return (slot) => {
    const tag = tagReader.read(slot);
    const branch = byTag.get(tag) ?? -1;
    if (branch < 0 || columns.some((own, at) => own && isValid(own, slot) !== (at === branch)))
      throw unfit(`it is no whole variant of the tag ${describeValue(tag)}`, path);
    sink.output.int(branch);
    writes[branch]?.(slot);
  };
}

/** Each kind has a closure of its own, so that every load in them sees one kind of array. */
function atomWriter(
  { avro }: AtomLayout,
  column: Column,
  output: AvroOutput,
  path: Path,
): WriteSlot {
  switch (column.layout) {
    case 'bits': {
      const { bits } = column;
      return (slot) => output.byte((bits[slot >> 3] >> (slot & 7)) & 1);
    }
    case 'number': {
      const { values } = column;
      if (avro.kind === 'int') return (slot) => output.int(values[slot]);
      if (avro.kind === 'float') return (slot) => output.float(values[slot]);
      return (slot) => output.double(values[slot]);
    }
    case 'long':
    case 'timestamp': {
      const halves = halvesOf(column.values);
      return (slot) => output.halves(halves[2 * slot], halves[2 * slot + 1]);
    }
    case 'decimal': {
      const { values } = column;
      const size = avro.kind === 'fixed' ? avro.size : undefined;
      return (slot) =>
        output.decimal((values[2 * slot + 1] << 64n) | BigInt.asUintN(64, values[2 * slot]), size);
    }
    case 'bytes': {
      if (avro.kind !== 'enum') return bytesWriter(column, output);
      const texts = cellReader({ kind: 'string' }, column);
      const indexes = new Map<unknown, number>(avro.symbols.map((symbol, at) => [symbol, at]));
      return (slot) => {
        const index = indexes.get(texts.read(slot));
        if (index === undefined)
          throw unfit(`${describeValue(texts.read(slot))} is no symbol of its enum`, path);
        output.int(index);
      };
    }
    case 'null':
    case 'list':
    case 'struct':
      throw new Error(`rowsmith bug: an Avro ${avro.kind} has a column of layout ${column.layout}`);
  }
}

function bytesWriter({ data, starts, ends }: ColumnOf<'bytes'>, output: AvroOutput): WriteSlot {
  const view = viewOf(data);
  return (slot) => {
    const start = starts[slot];
    const size = ends[slot] - start;
    output.int(size);
    const at = output.reserve(size + COPY_SLACK);
    copyWords(view, start, size, output.view, at, data.length);
    output.position = at + size;
  };
}
