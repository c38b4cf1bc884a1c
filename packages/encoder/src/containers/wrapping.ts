import { convertingDecoder } from '../columns/readers.js';
import { convertingWriter } from '../columns/writers.js';
import type { Converter } from '../converter.js';

/** How a type relates to the plainer one that it is stored as: a `Set` to an array, say. */
export interface Wrapper {
  readonly wrap: (plain: unknown) => unknown;
  /** Checks that it is given the wrapped type. */
  readonly unwrap: (value: unknown) => unknown;
  /** `parse` takes a value in its own form as well as in JSON's. */
  readonly isWrapped: (input: unknown) => boolean;
}

export function wrapping(inner: Converter, { wrap, unwrap, isWrapped }: Wrapper): Converter {
  return {
    toRow: (value) => inner.toRow(unwrap(value)),
    toJson: (value) => inner.toJson(unwrap(value)),
    parse: (input) => wrap(inner.parse(isWrapped(input) ? unwrap(input) : input)),
    writer: (capacity) => convertingWriter(inner.writer(capacity), unwrap),
    decoder: (match) => convertingDecoder(inner.decoder(match), wrap),
  };
}
