import type { ColumnMetaData, Encoding, PageHeader } from 'hyparquet';
import { parquetHeader } from 'hyparquet/src/column.js';
import type { Column } from '#encoder';
import { concatColumns } from '../column-ops.js';
import { decompressor, type Decompress, type Decompressors } from './codecs.js';
import { decodeHybrid } from './hybrid.js';
import type { Leaf } from './schema.js';
import { decodeValues } from './values.js';

/** One leaf's part of a row group. It has an entry for each value, null and empty list. */
export interface Chunk {
  readonly count: number;
  /** Each is absent where it would be all zeros. */
  readonly defs: Uint8Array | undefined;
  readonly reps: Uint8Array | undefined;
  /** The dictionary, and then the values of the pages that do not use it. */
  readonly values: Column;
  /** With a dictionary: where in `values` each entry that has a value finds it. */
  readonly indexes: Int32Array | undefined;
}

export function decodeChunk(
  bytes: Uint8Array,
  meta: ColumnMetaData,
  leaf: Leaf,
  codecs: Decompressors,
): Chunk {
  const count = Number(meta.num_values);
  const decompress = decompressor(meta.codec, codecs);
  const [defs, reps] = [leaf.def, leaf.rep].map((most) =>
    most > 0 ? new Uint8Array(count) : undefined,
  );
  const parts: Column[] = [];
  let indexes: Int32Array | undefined;
  let [entries, valueCount, stored] = [0, 0, 0];

  const reader = { view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length), offset: 0 };
  while (entries < count) {
    const header = parquetHeader(reader);
    const end = reader.offset + header.compressed_page_size;
    if (!(end >= reader.offset && end <= bytes.length && header.uncompressed_page_size >= 0)) {
      throw new RangeError('a page lies outside its column');
    }
    const body = bytes.subarray(reader.offset, (reader.offset = end));

    if (header.dictionary_page_header && parts.length === 0) {
      const size = header.dictionary_page_header.num_values;
      parts.push(
        decodeValues(decompress(body, header.uncompressed_page_size), size, 'PLAIN', leaf.element),
      );
      indexes = new Int32Array(count);
      stored = size;
    }
    const page = dataPageOf(header, body, leaf, decompress);
    if (!page) continue;
    if (!(page.count >= 0 && entries + page.count <= count))
      throw new RangeError('its pages hold too many values');

    const pageDefs = defs?.subarray(entries, entries + page.count);
    if (reps)
      decodeHybrid(page.reps, bitWidth(leaf.rep), reps.subarray(entries, entries + page.count));
    if (pageDefs) decodeHybrid(page.defs, bitWidth(leaf.def), pageDefs);
    const present = pageDefs ? countPresent(pageDefs, leaf.def) : page.count;
    const pageIndexes = indexes?.subarray(valueCount, valueCount + present);

    if (!page.encoding.endsWith('_DICTIONARY')) {
      parts.push(decodeValues(page.values, present, page.encoding, leaf.element));
      if (pageIndexes) for (let at = 0; at < present; at++) pageIndexes[at] = stored + at;
      stored += present;
    } else if (present > 0) {
      if (!pageIndexes) throw new RangeError('its dictionary is missing');
      if (page.values[0] !== 0) decodeHybrid(page.values.subarray(1), page.values[0], pageIndexes);
      checkIndexes(pageIndexes, parts[0].length);
    }
    entries += page.count;
    valueCount += present;
  }
  return {
    count,
    defs,
    reps,
    values: concatColumns(parts),
    indexes: indexes?.subarray(0, valueCount),
  };
}

export function bitWidth(most: number): number {
  return 32 - Math.clz32(most);
}

function countPresent(defs: Uint8Array, most: number): number {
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
  leaf: Leaf,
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
