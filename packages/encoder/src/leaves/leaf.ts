import type { AtomicType } from '#schema';
import { convertingDecoder } from '../columns/readers.js';
import { convertingWriter } from '../columns/writers.js';
import type { Converter, Decoder } from '../converter.js';
import { convertingPack, type LeafFunctions, type Scalars } from '../row-format.js';

/** A type without parts. It is its own decoder for a source of exactly its `type`. */
export interface Leaf extends Omit<Converter, 'decoder'>, Decoder {
  readonly type: AtomicType;
}

/** `base`, for only the values that `check` returns rather than throws at. */
export function narrowed(base: Leaf, check: (value: unknown) => unknown): Leaf {
  const decoder = convertingDecoder(base, check);
  return {
    type: base.type,
    toRow: (value) => base.toRow(check(value)),
    fromRow: decoder.fromRow,
    toJson: (value) => base.toJson(check(value)),
    parse: (input) => check(base.parse(input)),
    screen: narrowedScreen(base.screen),
    writer: (capacity) => convertingWriter(base.writer(capacity), check),
    reader: decoder.reader,
    packer: (format, type) => convertingPack(base.packer(format, type), check),
    unpacker: decoder.unpacker,
  };
}

/** The methods of a leaf whose value, cell and JSON are all one thing, which `check` returns. */
export function sameInEveryForm(
  check: (value: unknown) => boolean | number | string,
): Pick<Leaf, 'toRow' | 'fromRow' | 'toJson' | 'parse'> {
  return { toRow: check, fromRow: check, toJson: check, parse: check };
}

/** The methods of a leaf that a row format stores as `kind`. */
export function storedAs<K extends keyof LeafFunctions>(
  kind: K,
  toStored: LeafFunctions[K][0],
  fromStored?: LeafFunctions[K][1],
): Pick<Leaf, 'packer' | 'unpacker'> {
  return {
    packer: (format: Scalars, type) => format[kind].packer(toStored, type),
    unpacker: (format: Scalars, type) => format[kind].unpacker(fromStored, type),
  };
}

/** The screen of a leaf that takes only some of what `screen` passes. */
export function narrowedScreen(screen: Leaf['screen']): Leaf['screen'] {
  return (input) => {
    const verdict = screen?.(input);
    return verdict === true ? undefined : verdict;
  };
}
