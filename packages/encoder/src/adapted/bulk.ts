// A typed array whose items have their column's own layout is copied as a block of memory.
import { formatType, type ArrayType } from '#schema';
import { bytesOf, countZeros, grown } from '../columns/buffers.js';
import type { Column, NumberArray } from '../columns/column.js';
import { FixedWriter, SpanWriter } from '../columns/writers.js';
import { partOf } from '../containers/parts.js';
import type { ColumnReader, ColumnWriter, Converter, Decoder, Unpack } from '../converter.js';
import { collect } from '../fault.js';
import { leafTypeOf } from '../leaves/plain.js';
import { input } from '../unsafe-row/input.js';
import { WORD, arrayHeadSize, nullBitsSize } from '../unsafe-row/layout.js';
import { output } from '../unsafe-row/output.js';
import { itemReader } from '../unsafe-row/readers.js';
import { TYPED_ARRAY_ITEMS, UNSIGNED_MAX, checkTypedArray } from './typed-arrays.js';
import type { TypedArrayName } from './typed-arrays.js';

type Block = NumberArray | BigInt64Array;

interface BlockType {
  new (source: number | ArrayBufferLike | readonly unknown[]): Block;
  readonly BYTES_PER_ELEMENT: number;
}

/** `plain` does the same work item by item, and is left whatever needs a cast or a check. */
export function withBulkCopies(plain: Converter, name: TypedArrayName, item: Converter): Converter {
  if (name in UNSIGNED_MAX) return plain;
  const Type = globalThis[name] as unknown as BlockType;
  const itemType = leafTypeOf(TYPED_ARRAY_ITEMS[name]);
  const check = (value: unknown): Block => checkTypedArray(value, name) as Block;

  return {
    ...plain,
    parse: (value) => (ArrayBuffer.isView(value) ? check(value).slice() : plain.parse(value)),
    writer: (capacity) => blockListWriter(new BlockWriter(new Type(capacity)), check, capacity),
    packer(type) {
      const packItems = plain.packer(type);
      return (value, slot) => {
        const block = check(value);
        // Equal rows must have equal bytes, and a NaN has many forms.
        if (name.startsWith('Float') && (block as Float64Array).includes(NaN))
          return packItems(block, slot);
        const base = output.claim(arrayHeadSize(block.length, Type.BYTES_PER_ELEMENT));
        output.halves[base >> 2] = block.length;
        output.bytes.set(bytesOf(block), base + WORD + nullBitsSize(block.length));
        return undefined;
      };
    },
    decoder(match) {
      const decoder = plain.decoder(match);
      const items = partOf(match, 0);
      if (formatType(items.source) !== formatType(itemType)) return decoder;
      return {
        fromRow: decoder.fromRow,
        reader: (column) => blockReader(column, Type) ?? decoder.reader(column),
        unpacker: () => blockUnpacker(item.decoder(items), match.source as ArrayType, Type),
      };
    },
  };
}

class BlockWriter extends FixedWriter<Block> {
  write(block: Block): void {
    const end = this.length + block.length;
    if (end > this.values.length) this.values = grown(this.values, end);
    (this.values as Float64Array).set(block as Float64Array, this.length);
    this.length = end;
  }
}

function blockListWriter(
  items: BlockWriter,
  check: (value: unknown) => Block,
  capacity: number,
): ColumnWriter {
  const spans = new SpanWriter(capacity);
  return {
    write(value) {
      const block = check(value);
      items.write(block);
      spans.push(spans.end + block.length);
    },
    pad: () => spans.push(spans.end),
    finish: () => ({ layout: 'list', ...spans.finish(), items: items.finish() }),
  };
}

/** Nothing, if some item is null or was refused by its source. */
function blockReader(column: Column, Type: BlockType): ColumnReader | undefined {
  if (column.layout !== 'list') return undefined;
  const { starts, ends, items } = column;
  if (!('values' in items) || !(items.values instanceof Type) || items.faultAt) return undefined;
  if (items.validity && countZeros(items.validity, items.length) > 0) return undefined;
  const { values } = items;
  return { read: (index) => values.slice(starts[index], ends[index]) };
}

function blockUnpacker(item: Decoder, { elementType }: ArrayType, Type: BlockType): Unpack {
  const { open, read } = itemReader(item, elementType);
  return (base, end) => {
    const count = open(base, end);
    const first = base + WORD + nullBitsSize(count);
    for (let at = base + WORD; at < first; at += 4) {
      if (input.halves[at >> 2] !== 0)
        return new Type(collect(count, (index) => read(base, end, count, index)));
    }
    return new Type(input.bytes.slice(first, first + count * Type.BYTES_PER_ELEMENT).buffer);
  };
}
