// Spark's UnsafeRow. Kits bring the parts that only their types need, so that a bundle can drop them.
import type { Kit } from '../compose.js';
import type { Arrays, Maps, RowFormat } from '../row-format.js';
import { unpackRow } from './input.js';
import { packRow } from './output.js';
import { arrayUnpacker, mapUnpacker, structUnpacker } from './readers.js';
import { SCALARS } from './scalars.js';
import { arrayPacker, mapPacker, structPacker } from './writers.js';

export const UNSAFE_ARRAYS: Arrays = { arrayPacker, arrayUnpacker };

export const UNSAFE_COLLECTIONS: Arrays & Maps = {
  arrayPacker,
  arrayUnpacker,
  mapPacker,
  mapUnpacker,
};

export function unsafeRowOf(kits: readonly Kit[]): RowFormat {
  const base = { ...SCALARS, packRow, unpackRow, structPacker, structUnpacker };
  return Object.assign(base, ...kits.map((kit) => kit.format)) as RowFormat;
}
