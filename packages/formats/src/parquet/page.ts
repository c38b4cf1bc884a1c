import type { Column } from '#encoder';
import type { Encoding, PageHeader } from '../hyparquet.js';
import { decodeHybrid } from './hybrid.js';
import type { LeafNode } from './schema.js';
import { decodeValues } from './values.js';

export type Decompress = (bytes: Uint8Array, size: number) => Uint8Array;

/** A page, with the levels that its values need, is decoded whole. */
export const MAX_PAGE_VALUES = 2 ** 28;

/** A stretch of one leaf. It has an entry for each value, null and empty list. */
export interface Chunk {
  readonly count: number;
  /** Each is absent where it would be all zeros. */
  readonly defs: Uint8Array | undefined;
  readonly reps: Uint8Array | undefined;
  readonly values: Column;
  /** With a dictionary: where in `values` each entry that has a value finds it. */
  readonly indexes: Int32Array | undefined;
}

/** Nothing, if it is no data page. */
export function decodePage(
  header: PageHeader,
  body: Uint8Array,
  leaf: LeafNode,
  decompress: Decompress,
  dictionary: Column | undefined,
): Chunk | undefined {
  const page = dataPageOf(header, body, leaf, decompress);
  if (!page) return undefined;
  const { count, encoding } = page;
  const levels = (bytes: Uint8Array, most: number): Uint8Array | undefined => {
    if (most === 0) return undefined;
    const decoded = new Uint8Array(count);
    decodeHybrid(bytes, bitWidth(most), decoded);
    return decoded;
  };
  const [defs, reps] = [levels(page.defs, leaf.def), levels(page.reps, leaf.rep)];
  const present = defs ? countPresent(defs, leaf.def) : count;

  if (present === 0 || !encoding.endsWith('_DICTIONARY')) {
    const values = decodeValues(page.values, present, encoding, leaf.element);
    return { count, defs, reps, values, indexes: undefined };
  }
  if (!dictionary) throw new RangeError('its dictionary is missing');
  const indexes = new Int32Array(present);
  if (page.values[0] !== 0) decodeHybrid(page.values.subarray(1), page.values[0], indexes);
  checkIndexes(indexes, dictionary.length);
  return { count, defs, reps, values: dictionary, indexes };
}

export function bitWidth(most: number): number {
  return 32 - Math.clz32(most);
}

export function countPresent(defs: Uint8Array, most: number): number {
  let present = 0;
  for (let at = 0; at < defs.length; at++) {
    if (defs[at] === most) present++;
    else if (defs[at] > most) throw new RangeError('a definition level is too high');
  }
  return present;
}

function checkIndexes(indexes: Int32Array, size: number): void {
  for (let at = 0; at < indexes.length; at++) {
    if (indexes[at] >>> 0 >= size) throw new RangeError('an index is outside its dictionary');
  }
}

interface DataPage {
  readonly count: number;
  readonly encoding: Encoding;
  readonly reps: Uint8Array;
  readonly defs: Uint8Array;
  readonly values: Uint8Array;
}

function dataPageOf(
  header: PageHeader,
  body: Uint8Array,
  leaf: LeafNode,
  decompress: Decompress,
): DataPage | undefined {
  const {
    data_page_header: first,
    data_page_header_v2: second,
    uncompressed_page_size: size,
  } = header;
  if (second) {
    const repsEnd = second.repetition_levels_byte_length;
    const defsEnd = repsEnd + second.definition_levels_byte_length;
    const rest = body.subarray(defsEnd);
    return {
      count: second.num_values,
      encoding: second.encoding,
      reps: body.subarray(0, repsEnd),
      defs: body.subarray(repsEnd, defsEnd),
      values: second.is_compressed === false ? rest : decompress(rest, size - defsEnd),
    };
  }
  if (!first) return undefined;

  let values = decompress(body, size);
  const levels = (most: number, encoding: Encoding): Uint8Array => {
    if (most === 0) return values.subarray(0, 0);
    if (encoding !== 'RLE') throw new RangeError(`its levels are in the encoding ${encoding}`);
    const end =
      4 + new DataView(values.buffer, values.byteOffset, values.length).getUint32(0, true);
    const taken = values.subarray(4, end);
    values = values.subarray(end);
    return taken;
  };
  const reps = levels(leaf.rep, first.repetition_level_encoding);
  const defs = levels(leaf.def, first.definition_level_encoding);
  return { count: first.num_values, encoding: first.encoding, reps, defs, values };
}
