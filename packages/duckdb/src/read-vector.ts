import type { Vector } from '@duckdb/node-bindings';
import { bitAt, bitmapSize, type Column } from '#encoder';
import { decimalColumn } from '#formats';
import type { DataType } from '#schema';
import type { Driver } from './driver.js';
import { NUMBER_ARRAYS, bothSet, decimalWidth, itemTypeOf } from './layout.js';
import { readStrings } from './read-strings.js';

/**
 * Copies a vector, whose memory goes with its chunk. Only the slots in `live` are read: the others
 * may hold anything, pointers included.
 */
export function readVector(
  raw: Driver['raw'],
  vector: Vector,
  type: DataType,
  length: number,
  live?: Uint8Array,
): Column {
  if (type.kind === 'void') return { layout: 'null', length };
  const mask =
    length > 0 ? (raw.vector_get_validity(vector, bitmapSize(length)) as Uint8Array | null) : null;
  const validity = bothSet(mask ? new Uint8Array(mask) : undefined, live);
  const base = { length, validity };
  const data = (width: number): ArrayBuffer =>
    new Uint8Array(length > 0 ? raw.vector_get_data(vector, length * width) : []).buffer;

  switch (type.kind) {
    case 'boolean': {
      const bytes = new Uint8Array(data(1));
      const bits = new Uint8Array(bitmapSize(length));
      for (let at = 0; at < length; at++) bits[at >> 3] |= (bytes[at] & 1) << (at & 7);
      return { ...base, layout: 'bits', bits };
    }
    case 'long':
      return { ...base, layout: 'long', values: new BigInt64Array(data(8)) };
    case 'timestamp':
    case 'timestamp_ntz':
      return { ...base, layout: 'timestamp', unit: 'us', values: new BigInt64Array(data(8)) };
    case 'decimal': {
      const width = decimalWidth(type);
      if (width === 16) return { ...base, layout: 'decimal', values: new BigInt64Array(data(16)) };
      const narrow = new { 2: Int16Array, 4: Int32Array, 8: BigInt64Array }[width](data(width));
      return { ...decimalColumn(length, (at) => BigInt(narrow[at])), ...base };
    }
    case 'string':
    case 'char':
    case 'varchar':
    case 'binary':
      return { ...base, layout: 'bytes', ...readStrings(raw, data(16), validity) };
    case 'struct': {
      const children = type.fields.map((field, at) =>
        readVector(raw, raw.struct_vector_get_child(vector, at), field.type, length, validity),
      );
      return { ...base, layout: 'struct', child: (at) => children[at] };
    }
    case 'array':
    case 'map': {
      const entries = new Int32Array(data(16));
      const [starts, ends] = [new Int32Array(length), new Int32Array(length)];
      const size = raw.list_vector_get_size(vector);
      const used = new Uint8Array(bitmapSize(size));
      for (let at = 0; at < length; at++) {
        if (validity && !bitAt(validity, at)) continue;
        starts[at] = entries[4 * at];
        ends[at] = starts[at] + entries[4 * at + 2];
        for (let item = starts[at]; item < ends[at]; item++) used[item >> 3] |= 1 << (item & 7);
      }
      const items = readVector(
        raw,
        raw.list_vector_get_child(vector),
        itemTypeOf(type),
        size,
        used,
      );
      return { ...base, layout: 'list', starts, ends, items };
    }
    case 'byte':
    case 'short':
    case 'integer':
    case 'float':
    case 'double':
    case 'date': {
      const Values = NUMBER_ARRAYS[type.kind];
      return { ...base, layout: 'number', values: new Values(data(Values.BYTES_PER_ELEMENT)) };
    }
    case 'unsupported':
      throw new Error(`rowsmith bug: a vector of ${type.name} is read`);
  }
}
