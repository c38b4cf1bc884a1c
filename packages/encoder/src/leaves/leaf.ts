import type { AtomicType } from '#schema';
import { convertingDecoder } from '../columns/readers.js';
import { convertingPack, convertingWriter } from '../columns/writers.js';
import type { Converter, Decoder, Pack } from '../converter.js';

/** A type without parts. It is its own decoder for a source of exactly its `type`. */
export interface Leaf extends Omit<Converter, 'decoder' | 'packer'>, Decoder {
  readonly type: AtomicType;
  readonly packer: () => Pack;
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
    packer: () => convertingPack(base.packer(), check),
    unpacker: decoder.unpacker,
  };
}

/** The methods of a leaf whose value, cell and JSON are all one thing, which `check` returns. */
export function sameInEveryForm(
  check: (value: unknown) => boolean | number | string,
): Pick<Leaf, 'toRow' | 'fromRow' | 'toJson' | 'parse'> {
  return { toRow: check, fromRow: check, toJson: check, parse: check };
}

/** The screen of a leaf that takes only some of what `screen` passes. */
export function narrowedScreen(screen: Leaf['screen']): Leaf['screen'] {
  return (input) => {
    const verdict = screen?.(input);
    return verdict === true ? undefined : verdict;
  };
}
