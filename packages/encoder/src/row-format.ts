import type { ArrayType, DataType, MapType, StructType } from '#schema';
import type { NumberArray } from './columns/column.js';
import type { Entry } from './containers/entries.js';
import type { ColumnReader, Converter, Decoder, FieldWriter } from './converter.js';
import type { Fault } from './fault.js';

/**
 * How one row is laid out as bytes. Converters check and convert values, and a format stores them.
 *
 * Every member but `packRow` and `unpackRow` runs once for each place in a schema, and returns the
 * closure that runs for each value. Its `type` is the very object at that place in the schema, so
 * a format can look up there what only it knows, such as an enum's symbols.
 * A format is a plain object, and passes `this` on to the converters and decoders of parts.
 */
export interface RowFormat extends Scalars, Arrays, Maps, Partial<Blocks> {
  /** Both may be called again in the middle of a row, by a codec. */
  packRow(pack: Pack, value: unknown): Uint8Array;
  unpackRow(unpack: Unpack, bytes: Uint8Array): unknown;

  /** Reads a row again after a fault, for a format whose own readers cannot go on past one. */
  readonly careful?: RowFormat;

  /** What `walk` returns writes each field once, in order. */
  structPacker(this: RowFormat, type: StructType, walk: WriteWalk): Pack;

  /**
   * What `walk` returns calls the readers in the order in which they were made, each once unless it
   * stops at a fault. They may leave out fields, and be in any order. Only a walk that makes two
   * readers for one field may also pass over readers, or have ones that read no bytes.
   */
  structUnpacker(this: RowFormat, type: StructType, walk: ReadWalk): Unpack;
}

/**
 * Writes a value to the current row. For a null cell it writes nothing, and returns `null`.
 * Converters pass `at` on unchanged: only the format gives it a meaning.
 */
export type Pack<T = unknown> = (value: T, at: number) => null | undefined;

/**
 * Reads a value that is not null from the current row. `start` and `end` are the format's own.
 * For a null, a format calls the decoder's `fromRow(null)` instead.
 */
export type Unpack = (start: number, end: number) => unknown;

type WriteWalk = (
  writerOf: (converter: Converter, index: number) => FieldWriter,
) => (value: unknown) => void;

/** A struct's reader hands its `start` on to the readers of its fields. */
type ReadWalk = (
  readerOf: (decoder: Decoder, index: number) => ColumnReader,
) => (start: number) => unknown;

/** `In` and `Out` are the leaf's own functions, which the format calls from its closures. */
interface Scalar<In, Out> {
  packer(toStored: In, type: DataType): Pack;
  unpacker(fromStored: Out, type: DataType): Unpack;
}

/** Checks a value, and gives what to store. */
type Check<T> = (value: unknown) => T;

/** For each kind of stored value, the leaf's functions: one for writing, and one for reading. */
export interface LeafFunctions {
  boolean: [Check<boolean>, undefined];
  byte: [Check<number>, undefined];
  short: [Check<number>, undefined];
  integer: [Check<number>, undefined];
  long: [Check<bigint>, undefined];
  float: [Check<number>, undefined];
  double: [Check<number>, undefined];
  binary: [Check<Uint8Array>, undefined];
  /** The fault for what is no well-formed string, and the check of what `decodeSpan` gives. */
  string: [(value: unknown) => Fault, (text: string | undefined) => string];
  /** Days since 1970. */
  date: [Check<number>, (days: number) => unknown];
  /** The unscaled value. */
  decimal: [Check<bigint>, (unscaled: bigint) => unknown];
  /**
   * A BIGINT or a timestamp as two 32-bit halves, the low one first, which costs no bigint.
   * A timestamp is written in microseconds, and read in any unit.
   */
  halves: [
    (value: unknown, halves: Int32Array, at: number) => void,
    (halves: Int32Array, at: number, ticksPerMilli: number) => unknown,
  ];
}

export type Scalars = {
  readonly [K in keyof LeafFunctions]: Scalar<LeafFunctions[K][0], LeafFunctions[K][1]>;
};

export interface Arrays {
  arrayPacker(this: RowFormat, type: ArrayType, item: Converter): Pack<readonly unknown[]>;
  /** Its fault has the problems of every item, each under its index. */
  arrayUnpacker(this: RowFormat, type: ArrayType, item: Decoder): Unpack;
}

export interface Maps {
  mapPacker(this: RowFormat, type: MapType, key: Converter, value: Converter): Pack<Entries>;
  /** It reads the entries with `makeEntries`, and gives what `build` makes of them. */
  mapUnpacker(
    this: RowFormat,
    type: MapType,
    key: Decoder,
    value: Decoder,
    build: (entries: Entries) => unknown,
  ): Unpack;
}

type Entries = readonly Entry[];

export type Block = NumberArray | BigInt64Array;

export interface BlockType {
  new (source: number | ArrayBufferLike | readonly unknown[]): Block;
  readonly BYTES_PER_ELEMENT: number;
}

/** For a format that can copy a typed array as a block of memory. */
export interface Blocks {
  /** `packItems` does the same work item by item. */
  blockPacker(check: Check<Block>, packItems: Pack): Pack;
  blockUnpacker(this: RowFormat, type: ArrayType, item: Decoder, Type: BlockType): Unpack;
}

/** A `Pack` that passes each value through `convert` first. */
export function convertingPack<T>(inner: Pack<T>, convert: (value: unknown) => T): Pack {
  return (value, at) => inner(convert(value), at);
}
