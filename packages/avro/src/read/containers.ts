// These are closures rather than classes, which lets the engine inline each field's own reader.
import { collect, fault, makeEntries } from '#encoder';
import type { ColumnReader, Decoder, RowFormat, Unpack } from '#encoder';
import { avroInput as input, skipAvro, unreadBranchMessage } from '#formats';
import type { ArrayLayout, AvroLayout, AvroType, MapLayout } from '#formats';
import type { RecordLayout, UnionLayout } from '#formats';
import { layoutOf, sourceTypeOf } from './scalars.js';

type Readers = Pick<RowFormat, 'structUnpacker' | 'arrayUnpacker' | 'mapUnpacker'>;
type Walk = Parameters<RowFormat['structUnpacker']>[1];

/** Reads the value at the position, which may be null. */
type Read = () => unknown;

function cellReader(format: RowFormat, decoder: Decoder, layout: AvroLayout): Read {
  if (layout.kind === 'optional') {
    const reads = layout.branches.map((branch) => cellReader(format, decoder, branch));
    if (reads.length !== 2) return () => reads[input.index(reads.length, 'union')]();
    const [first, second] = reads;
    return () => (input.index(2, 'union') === 0 ? first() : second());
  }
  if (layout.type.kind === 'void') return () => decoder.fromRow(null);
  const unpack = decoder.unpacker(format, sourceTypeOf(layout)) as Read;
  if (layout.kind !== 'union' || layout.nullIndex < 0) return unpack;
  return () => {
    const { position } = input;
    if (input.number() === layout.nullIndex) return decoder.fromRow(null);
    input.position = position;
    return unpack();
  };
}

/** Moves past a value that is read as well, so that its items count only once towards the limit. */
function skipAgain(type: AvroType): void {
  const { unbacked } = input;
  skipAvro(type);
  input.unbacked = unbacked;
}

/** Where each field starts, for the open records that are not read in their own order. */
const starts: number[] = [];
/** How many of `starts` are in use. */
let depth = 0;

interface FieldRead {
  readonly index: number;
  readonly read: Read;
  /** Its function is set once it is known in what order the fields are read. */
  readonly reader: { read: ColumnReader['read'] };
}

function recordUnpacker(
  format: RowFormat,
  { fields }: RecordLayout,
  walk: Walk,
  isCareful: boolean,
): Unpack {
  const wanted: FieldRead[] = [];
  const readFields = walk((decoder, index) => {
    const read = cellReader(format, decoder, fields[index]);
    wanted.push({ index, read, reader: { read } });
    return wanted[wanted.length - 1].reader;
  });
  const types = fields.map(({ avro }) => avro);
  const isInOrder = wanted.every(({ index }, at) => at === 0 || index > wanted[at - 1].index);
  if (isCareful || !isInOrder) return seekingUnpacker(types, wanted, readFields);

  let next = 0;
  for (const { index, read, reader } of wanted) {
    const passed = types.slice(next, index);
    next = index + 1;
    if (passed.length === 0) continue;
    reader.read = () => {
      for (const type of passed) skipAvro(type);
      return read();
    };
  }
  const rest = types.slice(next);
  if (rest.length === 0) return readFields;
  return () => {
    const value = readFields(0);
    for (const type of rest) skipAvro(type);
    return value;
  };
}

/** Finds every field first, so that they can be read in any order, twice, or after a bad one. */
function seekingUnpacker(
  types: readonly AvroType[],
  wanted: readonly FieldRead[],
  readFields: (base: number) => unknown,
): Unpack {
  for (const { index, read, reader } of wanted) {
    reader.read = (base) => {
      input.position = starts[base + index];
      return read();
    };
  }
  const isWanted = new Set(wanted.map(({ index }) => index));
  const skips = types.map((_, at) => (isWanted.has(at) ? skipAgain : skipAvro));
  return () => {
    const base = depth;
    for (let at = 0; at < types.length; at++) {
      starts[base + at] = input.position;
      skips[at](types[at]);
    }
    const end = input.position;
    depth = base + types.length;
    try {
      return readFields(base);
    } finally {
      depth = base;
      input.position = end;
    }
  };
}

/** The fields' readers are handed the index of the branch. */
function unionUnpacker(format: RowFormat, layout: UnionLayout, walk: Walk): Unpack {
  const { branches, positions, tags } = layout;
  const isRead = branches.map(() => false);
  const readFields = walk((decoder, position) => {
    if (tags && position === 0) return { read: (branch) => decoder.fromRow(tags[branch]) };
    const own = positions.indexOf(position);
    const read = cellReader(format, decoder, branches[own]);
    isRead[own] = true;
    return { read: (branch) => (branch === own ? read() : decoder.fromRow(null)) };
  });
  return () => {
    const branch = input.index(branches.length, 'union');
    if (!isRead[branch]) {
      skipAvro(branches[branch].avro);
      if (!tags) throw fault('not_a_member', unreadBranchMessage(layout, branch));
    }
    return readFields(branch);
  };
}

/** Where each item of an array or a map starts. It ends past the last. */
function itemStarts(itemSize: number, types: readonly AvroType[]): number[] {
  const found: number[] = [];
  for (let count = input.count(itemSize); count > 0; count = input.count(itemSize)) {
    for (; count > 0; count--) {
      for (const type of types) {
        found.push(input.position);
        skipAgain(type);
      }
    }
  }
  return found;
}

/** Hands `use` a way to read at any of some positions, and then goes back to where it was. */
function revisit<T>(use: (readAt: (position: number, read: Read) => unknown) => T): T {
  const end = input.position;
  try {
    return use((position, read) => ((input.position = position), read()));
  } finally {
    input.position = end;
  }
}

function structUnpacker(isCareful: boolean): RowFormat['structUnpacker'] {
  return function (type, walk) {
    const layout = layoutOf(type) as RecordLayout | UnionLayout;
    return layout.kind === 'union'
      ? unionUnpacker(this, layout, walk)
      : recordUnpacker(this, layout, walk, isCareful);
  };
}

/** These stop at the first fault, after which the position means nothing. */
export const READERS: Readers = {
  structUnpacker: structUnpacker(false),
  arrayUnpacker(type, item) {
    const { items, itemSize } = layoutOf(type) as ArrayLayout;
    const read = cellReader(this, item, items);
    return () => {
      let count = input.count(itemSize);
      const list = new Array<unknown>(count);
      for (let at = 0; count > 0; count = input.count(itemSize))
        for (const end = at + count; at < end; at++) list[at] = read();
      return list;
    };
  },
  mapUnpacker(type, key, value, build) {
    const { keys, values, itemSize } = layoutOf(type) as MapLayout;
    const [readKey, readValue] = [cellReader(this, key, keys), cellReader(this, value, values)];
    return () => {
      const entries: [unknown, unknown][] = [];
      for (let count = input.count(itemSize); count > 0; count = input.count(itemSize))
        for (; count > 0; count--) entries.push([readKey(), readValue()]);
      return build(entries);
    };
  },
};

/** These go on after a value that does not fit, in a message whose structure is sound. */
export const CAREFUL_READERS: Readers = {
  structUnpacker: structUnpacker(true),
  arrayUnpacker(type, item) {
    const { items, itemSize } = layoutOf(type) as ArrayLayout;
    const read = cellReader(this, item, items);
    return () => {
      const found = itemStarts(itemSize, [items.avro]);
      return revisit((readAt) => collect(found.length, (at) => readAt(found[at], read)));
    };
  },
  mapUnpacker(type, key, value, build) {
    const { keys, values, itemSize } = layoutOf(type) as MapLayout;
    const [readKey, readValue] = [cellReader(this, key, keys), cellReader(this, value, values)];
    return () => {
      const found = itemStarts(itemSize, [keys.avro, values.avro]);
      const entries = revisit((readAt) =>
        makeEntries(
          found.length / 2,
          (at) => readAt(found[2 * at], readKey),
          (at) => readAt(found[2 * at + 1], readValue),
        ),
      );
      return build(entries);
    };
  },
};
