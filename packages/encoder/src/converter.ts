import type { DataType, Match } from '#schema';
import type { Column } from './columns/column.js';
import type { Fault } from './fault.js';
import type { Pack, RowFormat, Unpack } from './row-format.js';
import type { JsonValue, RowValue } from './values.js';

/**
 * Everything that can be done with the values of one shape. Each method checks what it is given,
 * whatever the types say, and throws a `Fault` if that does not fit.
 */
export interface Converter {
  toRow(value: unknown): RowValue;
  toJson(value: unknown): JsonValue;
  parse(input: unknown): unknown;
  /** Without a throw: `true` if `parse` takes the input, its fault if not, or nothing if unsure. */
  readonly screen?: ((input: unknown) => true | Fault | undefined) | undefined;
  /** `capacity` is a guess at the number of values; the writer grows past it. */
  writer(capacity: number): ColumnWriter;
  /** `type` is the shape's own data type. */
  packer(format: RowFormat, type: DataType): Pack;
  decoder(match: Match): Decoder;
}

/** The reading half of a converter, fitted to one source. */
export interface Decoder {
  readonly fromRow: (cell: unknown) => unknown;
  /** Reads the slots that are not null. `readerOf` adds the others. */
  readonly reader: (column: Column) => ColumnReader;
  /** `type` is the source's. */
  readonly unpacker: (format: RowFormat, type: DataType) => Unpack;
}

export interface FieldWriter {
  write(value: unknown): void;
}

/** Fills one column. After a fault it is of no more use. */
export interface ColumnWriter extends FieldWriter {
  /** Takes up a slot that lies under a null. */
  pad(): void;
  finish(): Column;
}

export interface ColumnReader {
  read(index: number): unknown;
  /** For a struct that is no more than its fields: the reader of each, by property. */
  readonly fields?: Readonly<Record<string, ColumnReader>>;
}
