import type { DataType, StructType } from '#schema';
import type { Converter, FieldWriter } from '../converter.js';
import type { Pack, RowFormat } from '../row-format.js';
import { WIDE_DECIMAL_SIZE, WORD, arrayHeadSize, isOutOfLine } from './layout.js';
import { nullBitsSize, structHeadSize, widthOf } from './layout.js';
import { output } from './output.js';

function setNull(nullBits: number, index: number): void {
  output.bytes[nullBits + (index >> 3)] |= 1 << (index & 7);
}

/** Points a slot at what was written from `start` on, and pads that to a whole word. */
function point(slot: number, base: number, start: number): void {
  const { halves, cursor } = output;
  halves[slot >> 2] = cursor - start;
  halves[(slot >> 2) + 1] = start - base;
  output.cursor = (cursor + WORD - 1) & -WORD;
}

/** A closure rather than a class, which lets the engine inline each field's own `pack`. */
function fieldWriter(
  format: RowFormat,
  converter: Converter,
  { fields }: StructType,
  index: number,
): FieldWriter {
  const { type } = fields[index];
  const pack = converter.packer(format, type);
  const offset = nullBitsSize(fields.length) + index * WORD;
  if (!isOutOfLine(type)) {
    return {
      write(value) {
        const { struct } = output;
        if (pack(value, struct + offset) === null) setNull(struct, index);
      },
    };
  }
  if (type.kind === 'decimal') return wideDecimalWriter(pack, index, offset);
  return {
    write(value) {
      const { struct, cursor } = output;
      if (pack(value, 0) === null) setNull(struct, index);
      else point(struct + offset, struct, cursor);
    },
  };
}

/** Spark keeps room for the widest value, and points at it even for a null, to update it in place. */
function wideDecimalWriter(pack: Pack, index: number, offset: number): FieldWriter {
  return {
    write(value) {
      const { struct, cursor } = output;
      if (pack(value, 0) === null) setNull(struct, index);
      point(struct + offset, struct, cursor);
      output.claim(cursor + WIDE_DECIMAL_SIZE - output.cursor);
    },
  };
}

export const structPacker: RowFormat['structPacker'] = function (type, walk) {
  const headSize = structHeadSize(type.fields.length);
  const writeFields = walk((converter, index) => fieldWriter(this, converter, type, index));
  return (value) => {
    const outer = output.struct;
    output.struct = output.claim(headSize);
    writeFields(value);
    output.struct = outer;
  };
};

type PackItems = (items: readonly unknown[]) => undefined;

function itemsPacker(format: RowFormat, item: Converter, type: DataType): PackItems {
  const pack = item.packer(format, type);
  const width = widthOf(type);
  const isPointer = isOutOfLine(type);
  return (items) => {
    const count = items.length;
    const base = output.claim(arrayHeadSize(count, width));
    output.halves[base >> 2] = count;
    let slot = base + WORD + nullBitsSize(count);
    for (let index = 0; index < count; index++, slot += width) {
      const start = output.cursor;
      if (pack(items[index], slot) === null) setNull(base + WORD, index);
      else if (isPointer) point(slot, base, start);
    }
  };
}

export const arrayPacker: RowFormat['arrayPacker'] = function ({ elementType }, item) {
  return itemsPacker(this, item, elementType);
};

export const mapPacker: RowFormat['mapPacker'] = function ({ keyType, valueType }, key, value) {
  const packKeys = itemsPacker(this, key, keyType);
  const packValues = itemsPacker(this, value, valueType);
  return (entries) => {
    const base = output.claim(WORD);
    packKeys(entries.map((entry) => entry[0]));
    output.halves[base >> 2] = output.cursor - base - WORD;
    packValues(entries.map((entry) => entry[1]));
  };
};
