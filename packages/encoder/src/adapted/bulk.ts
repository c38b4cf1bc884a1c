// A typed array whose items have their column's own layout is copied as a block of memory.
import { formatType, type ArrayType } from '#schema';
import { countZeros, grown } from '../columns/buffers.js';
import type { Column } from '../columns/column.js';
import { FixedWriter, SpanWriter } from '../columns/writers.js';
import { partOf } from '../containers/parts.js';
import type { ColumnReader, ColumnWriter, Converter } from '../converter.js';
import type { Block, BlockType } from '../row-format.js';
import { dataTypeOf } from '../shape-schema.js';
import { TYPED_ARRAY_ITEMS, UNSIGNED_MAX, checkTypedArray } from './typed-arrays.js';
import type { TypedArrayName } from './typed-arrays.js';

/** `plain` does the same work item by item, and is left whatever needs a cast or a check. */
export function withBulkCopies(plain: Converter, name: TypedArrayName, item: Converter): Converter {
  if (name in UNSIGNED_MAX) return plain;
  const Type = globalThis[name] as unknown as BlockType;
  const itemType = dataTypeOf(TYPED_ARRAY_ITEMS[name]);
  const check = (value: unknown): Block => checkTypedArray(value, name) as Block;

  return {
    ...plain,
    parse: (value) => (ArrayBuffer.isView(value) ? check(value).slice() : plain.parse(value)),
    writer: (capacity) => blockListWriter(new BlockWriter(new Type(capacity)), check, capacity),
    packer(format, type) {
      const packItems = plain.packer(format, type);
      return format.blockPacker?.(check, packItems) ?? packItems;
    },
    decoder(match) {
      const decoder = plain.decoder(match);
      const items = partOf(match, 0);
      if (formatType(items.source) !== formatType(itemType)) return decoder;
      return {
        fromRow: decoder.fromRow,
        reader: (column) => blockReader(column, Type) ?? decoder.reader(column),
        unpacker: (format, type) =>
          format.blockUnpacker?.(type as ArrayType, item.decoder(items), Type) ??
          decoder.unpacker(format, type),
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
