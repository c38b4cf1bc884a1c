import { convertingDecoder } from '../columns/readers.js';
import { convertingWriter } from '../columns/writers.js';
import type { Converter } from '../converter.js';
import { convertingPack } from '../row-format.js';

/** How a type relates to the plainer one that it is stored as: a `Set` to an array, say. */
export interface Wrapper {
  readonly wrap: (plain: unknown) => unknown;
  /** Checks that it is given the wrapped type. */
  readonly unwrap: (value: unknown) => unknown;
  /** `parse` takes a value in its own form as well as in JSON's. */
  readonly isWrapped: (input: unknown) => boolean;
  /** Where `isWrapped` could only guess: checks the guess against what `parse` made of the input. */
  readonly confirm?: (input: unknown, parsed: unknown) => void;
}

export function wrapping(inner: Converter, wrapper: Wrapper): Converter {
  const { wrap, unwrap, isWrapped, confirm } = wrapper;
  return {
    toRow: (value) => inner.toRow(unwrap(value)),
    toJson: (value) => inner.toJson(unwrap(value)),
    parse(input) {
      if (!isWrapped(input)) return wrap(inner.parse(input));
      const parsed = wrap(inner.parse(unwrap(input)));
      confirm?.(input, parsed);
      return parsed;
    },
    writer: (capacity) => convertingWriter(inner.writer(capacity), unwrap),
    packer: (format, type) => convertingPack(inner.packer(format, type), unwrap),
    decoder: (match) => convertingDecoder(inner.decoder(match), wrap),
  };
}
