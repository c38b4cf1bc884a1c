import { Type, UnionMode, Version, type DataType, type Field } from '@uwdata/flechette';
import type { Path } from '#errors';
import { decompressLz4 } from '../compression/lz4.js';
import { decompressZstd } from '../compression/zstd.js';
import { ArrowArray, type Dictionary } from './arrow-array.js';
import { badArrow } from './errors.js';
import type { BatchHeader } from './message.js';
import { extensionTypeOf } from './spark-types.js';

// flechette can do this too, but it decompresses every column and decodes every dictionary at
// once, from offsets that nobody has checked.

export interface BatchMessage {
  readonly header: BatchHeader;
  readonly body: Uint8Array;
}

/** A compressed buffer begins with its full length, or with this if it was stored as it is. */
const STORED = -1;
const PREFIX_SIZE = 8;

/** Assigns a batch's nodes and buffers to its columns. No buffer is read or decompressed yet. */
export function arraysOf(
  fields: readonly Field[],
  message: BatchMessage,
  dictionaries: ReadonlyMap<number, Dictionary>,
): ArrowArray[] {
  const { header } = message;
  const nodes = new Cursor(header.nodes);
  const buffers = new Cursor(header.buffers);
  const variadicCounts = new Cursor(header.variadicCounts);

  const arrayOf = (field: Field, path: Path): ArrowArray => {
    const { type } = field;
    const [node] = nodes.take(1);
    const isView = type.typeId === Type.Utf8View || type.typeId === Type.BinaryView;
    const regions = [
      ...buffers.take(bufferCount(type, header.version)),
      ...buffers.take(isView ? variadicCounts.take(1)[0] : 0),
    ];
    const childPath = (name: string): Path =>
      type.typeId === Type.Struct ? [...path, name] : path;
    return new ArrowArray({
      ...node,
      type,
      extension: extensionTypeOf(field),
      path,
      buffers: regions.map((region) => () => bufferAt(message, region)),
      children: childrenOf(type).map((child) => arrayOf(child, childPath(child.name))),
      dictionary: type.typeId === Type.Dictionary ? dictionaries.get(type.id) : undefined,
    });
  };

  const arrays = fields.map((field) => arrayOf(field, [field.name]));
  if (!nodes.isExhausted || !buffers.isExhausted)
    throw badArrow('a batch has more columns than its schema');
  if (arrays.some(({ length }) => length !== header.rowCount)) {
    throw badArrow(`a batch of ${header.rowCount} rows has a column of another length`);
  }
  return arrays;
}

export function childrenOf(type: DataType): readonly Field[] {
  return 'children' in type ? type.children : [];
}

/** From the table of buffer layouts in Arrow's columnar format. Any other type has two. */
const BUFFER_COUNTS: Partial<Record<DataType['typeId'], number>> = {
  [Type.Null]: 0,
  [Type.RunEndEncoded]: 0,
  [Type.Struct]: 1,
  [Type.FixedSizeList]: 1,
  [Type.Utf8]: 3,
  [Type.LargeUtf8]: 3,
  [Type.Binary]: 3,
  [Type.LargeBinary]: 3,
  [Type.ListView]: 3,
  [Type.LargeListView]: 3,
};

function bufferCount(type: DataType, version: number): number {
  if (type.typeId !== Type.Union) return BUFFER_COUNTS[type.typeId] ?? 2;
  return (type.mode === UnionMode.Dense ? 2 : 1) + (version < Version.V5 ? 1 : 0);
}

class Cursor<T> {
  readonly #items: readonly T[];
  #taken = 0;

  constructor(items: readonly T[]) {
    this.#items = items;
  }

  get isExhausted(): boolean {
    return this.#taken === this.#items.length;
  }

  take(count: number): T[] {
    if (count < 0 || this.#taken + count > this.#items.length) {
      throw badArrow('a batch has fewer columns than its schema');
    }
    return this.#items.slice(this.#taken, (this.#taken += count));
  }
}

type Region = BatchHeader['buffers'][number];

function bufferAt(message: BatchMessage, region: Region): Uint8Array {
  const { codec } = message.header;
  const bytes = message.body.subarray(region.offset, region.offset + region.length);
  if (!codec || bytes.length === 0) return bytes;
  const size = claimedSize(message.body, region);
  const content = bytes.subarray(PREFIX_SIZE);
  if (size === STORED) return content;
  return (codec === 'lz4' ? decompressLz4 : decompressZstd)(content, size);
}

function claimedSize(body: Uint8Array, { offset, length }: Region): number {
  if (length < PREFIX_SIZE) throw badArrow('a compressed buffer lacks its length');
  const size = Number(new DataView(body.buffer, body.byteOffset).getBigInt64(offset, true));
  if (size < STORED) throw badArrow('a compressed buffer has a negative length');
  if (size >= 2 ** 31) throw badArrow('a buffer claims to hold over 2 GiB', 'limit');
  return size;
}

/** How much a byte can grow: an LZ4 byte adds 255 to a match, and four of ZSTD repeat 128 KiB. */
const MAX_RATIOS = { lz4: 255, zstd: 2 ** 15 };

/** The size of a batch's data once decompressed, as far as its claims can be true. */
export function dataSize({ header: { codec, buffers }, body }: BatchMessage): number {
  if (!codec) return body.length;
  const sizeOf = (region: Region): number =>
    region.length === 0 ? 0 : Math.max(claimedSize(body, region), region.length);
  const claimed = buffers.reduce((sum, region) => sum + sizeOf(region), 0);
  return Math.min(claimed, body.length * MAX_RATIOS[codec]);
}
