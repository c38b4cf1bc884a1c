import { describeValue, formatPath } from '#errors';
import { isAtomic, type DataType, type Match, type StructType } from '#schema';
import { convertingWriter } from '../columns/writers.js';
import type { Composer } from '../compose.js';
import { checkCells, childReader, partOf } from '../containers/parts.js';
import type { ColumnReader, Converter, Decoder } from '../converter.js';
import { Fault, expected, fault, gather } from '../fault.js';
import { cellShapeOf } from '../leaves/cells.js';
import { isArray } from '../objects.js';
import { convertingPack, type RowFormat } from '../row-format.js';
import { dataTypeOf } from '../shape-schema.js';
import type { Field, Literal, Shape, StructShape, UnionShape } from '../shape.js';
import { variantsOf } from '../stored-shape.js';
import type { Row, RowValue } from '../values.js';
import { columnOf, fieldsOfVariant, heldShape } from './columns.js';

interface FlatVariant {
  readonly tag: Literal;
  readonly converter: Converter;
  readonly fields: readonly Field[];
  /** The column of each of its fields. */
  readonly positions: readonly number[];
}

/**
 * Each variant is converted by its own converter, so that two may check a shared column in
 * different ways. A row is written through its cells, since they share the column's writer.
 */
export function flatConverter(
  union: UnionShape,
  { fields: columns }: StructShape,
  compose: Composer,
): Converter {
  const names = columns.map(columnOf);
  const [tagField] = columns;
  const tags = compose(tagField.shape);
  const variants = variantsOf(union).map(({ tag, shape }, at): FlatVariant => {
    const fields = fieldsOfVariant(union.variants[at]);
    const positions = fields.map((field) => names.indexOf(columnOf(field)));
    return { tag, converter: compose(shape), fields, positions };
  });
  const byTag = new Map<unknown, FlatVariant>(variants.map((variant) => [variant.tag, variant]));

  const toRow = (value: unknown): Row => {
    if (typeof value !== 'object' || value === null || isArray(value))
      throw expected('an object', value);
    const row = new Array<RowValue>(columns.length).fill(null);
    const tag: unknown = Reflect.get(value, tagField.key);
    try {
      row[0] = tags.toRow(tag);
    } catch (thrown) {
      throw gather(undefined, thrown, tagField.key);
    }
    const { converter, positions } = byTag.get(tag) as FlatVariant;
    const own = converter.toRow(value) as Row;
    for (let at = 0; at < positions.length; at++) row[positions[at]] = own[at];
    return row;
  };

  const nested = compose({ ...union, flat: undefined });
  const cells = compose(shapeOfCells(dataTypeOf(union), false));
  return {
    toRow,
    toJson: (value) => nested.toJson(value),
    parse: (value) => nested.parse(value),
    writer: (capacity) => convertingWriter(cells.writer(capacity), toRow),
    packer: (format, type) => convertingPack(cells.packer(format, type), toRow),
    decoder: (match) => flatDecoder(columns, tags, variants, match),
  };
}

/** The shape whose values are the cells of a column. */
function shapeOfCells(type: DataType, isNullable: boolean): Shape {
  if (isNullable) return { kind: 'nullable', of: shapeOfCells(type, false), empty: 'null' };
  if (isAtomic(type)) return cellShapeOf(type);
  switch (type.kind) {
    case 'struct':
      return {
        kind: 'tuple',
        items: type.fields.map((one) => shapeOfCells(one.type, one.nullable)),
      };
    case 'array':
      return { kind: 'array', of: shapeOfCells(type.elementType, type.containsNull) };
    case 'map': {
      const value = shapeOfCells(type.valueType, type.valueContainsNull);
      return { kind: 'map', key: shapeOfCells(type.keyType, false), value };
    }
    case 'unsupported':
      throw new Error('rowsmith bug: a shape has an unsupported type');
  }
}

/** Says whether a cell holds a value. */
const PRESENCE: Decoder = {
  fromRow: (cell) => cell !== null,
  // A CSV file with every cell in quotes has empty text where there is none.
  reader: (column) => ({
    read: (at) => column.layout !== 'bytes' || column.ends[at] > column.starts[at],
  }),
  unpacker: () => () => true,
};

type Read<At> = (at: At) => unknown;

function flatDecoder(
  columns: readonly Field[],
  tags: Converter,
  variants: readonly FlatVariant[],
  match: Match,
): Decoder {
  const tagKey = columns[0].key;
  const tagDecoder = tags.decoder(partOf(match, 0));
  const { length: width } = match.source.kind === 'struct' ? match.source.fields : match.parts;
  const decoders = variants.map(({ converter, fields, positions }) => {
    const parts = positions.map((position, at): Match | undefined => {
      const part = match.parts[position];
      // `x?: never` takes only the nulls of a column that other variants fill.
      return part && heldShape(fields[at]).kind === 'never'
        ? { ...part, source: { kind: 'void' } }
        : part;
    });
    return converter.decoder({ ...match, parts });
  });

  /** `At` is what finds a row: its cells, its index, or its offset. */
  const rowReader = <At>(
    cellOf: (decoder: Decoder, index: number) => Read<At>,
    wholeOf: (decoder: Decoder) => Read<At>,
  ): Read<At> => {
    const readTag = cellOf(tagDecoder, partOf(match, 0).index);
    const probes = columns.flatMap(({ key }, position) => {
      const part = match.parts[position];
      return part && position > 0
        ? [{ key, position, isPresent: cellOf(PRESENCE, part.index) }]
        : [];
    });
    const readers = new Map<unknown, { read: Read<At>; others: typeof probes }>(
      variants.map(({ tag, positions }, at) => {
        const others = probes.filter(({ position }) => !positions.includes(position));
        return [tag, { read: wholeOf(decoders[at]), others }];
      }),
    );
    return (at) => {
      let tag: unknown;
      try {
        tag = readTag(at);
      } catch (thrown) {
        throw gather(undefined, thrown, tagKey);
      }
      const { read, others } = readers.get(tag) as { read: Read<At>; others: typeof probes };
      let found: Fault | undefined;
      for (const { key, isPresent } of others) {
        try {
          if (isPresent(at)) throw strayFault(tagKey, tag);
        } catch (thrown) {
          found = gather(found, thrown, key);
        }
      }
      if (!found) return read(at);
      try {
        read(at);
      } catch (thrown) {
        if (!(thrown instanceof Fault)) throw thrown;
        throw new Fault([...thrown.issues, ...found.issues], thrown.cause);
      }
      throw found;
    };
  };

  const readCells = rowReader<readonly unknown[]>(
    (decoder, index) => (cells) => decoder.fromRow(cells[index]),
    (decoder) => decoder.fromRow,
  );
  return {
    fromRow: (cell) => readCells(checkCells(cell, width)),
    reader: (column) => ({
      read: rowReader(
        (decoder, index) => bound(childReader(decoder, column, index)),
        (decoder) => bound(decoder.reader(column)),
      ),
    }),
    unpacker: (format, type) =>
      format.structUnpacker(type as StructType, (readerOf) => {
        // A variant reads its fields from the struct that is open, and must not open it again.
        const opened: RowFormat = { ...format, structUnpacker: (_, walk) => walk(readerOf) };
        return rowReader<number>(
          (decoder, index) => bound(readerOf(decoder, index)),
          (decoder) => {
            const unpack = decoder.unpacker(opened, type);
            return (start) => unpack(start, start);
          },
        );
      }),
  };
}

function bound(reader: ColumnReader): Read<number> {
  return (at) => reader.read(at);
}

function strayFault(tagKey: string, tag: unknown): Fault {
  const subject = `${formatPath([tagKey])} is ${describeValue(tag)}`;
  return fault(
    'invalid_value',
    `${subject}, which has no such field, but the column is not null; clear it, or add the field to that variant`,
  );
}
