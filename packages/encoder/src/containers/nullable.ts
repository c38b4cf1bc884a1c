import type { DataType, Match } from '#schema';
import { BitSet } from '../columns/buffers.js';
import type { Column } from '../columns/column.js';
import type { ColumnWriter, Converter, Decoder } from '../converter.js';
import type { Pack, RowFormat } from '../row-format.js';
import type { NullableShape } from '../shape.js';
import type { JsonValue, RowValue } from '../values.js';

type Empty = null | undefined;

/** The only place where a value becomes a null cell, or a null cell a value. */
export class NullableConverter implements Converter {
  protected readonly inner: Converter;
  /** What a null cell is read back as. */
  readonly #empty: Empty;
  /** The other value that becomes a null cell, or the same one again. */
  readonly #alsoEmpty: Empty;

  constructor(inner: Converter, empty: NullableShape['empty']) {
    this.inner = inner;
    this.#empty = empty === 'undefined' ? undefined : null;
    this.#alsoEmpty = empty === 'null' ? null : undefined;
  }

  toRow(value: unknown): RowValue {
    return value === this.#empty || value === this.#alsoEmpty ? null : this.inner.toRow(value);
  }

  toJson(value: unknown): JsonValue {
    return value === this.#empty || value === this.#alsoEmpty ? null : this.inner.toJson(value);
  }

  parse(input: unknown): unknown {
    if (input === null) return this.#empty;
    return input === this.#alsoEmpty ? input : this.inner.parse(input);
  }

  writer(capacity: number): ColumnWriter {
    return new NullableWriter(this.inner.writer(capacity), this.#empty, this.#alsoEmpty);
  }

  packer(format: RowFormat, type: DataType): Pack {
    const pack = this.inner.packer(format, type);
    const [empty, alsoEmpty] = [this.#empty, this.#alsoEmpty];
    return (value, at) => (value === empty || value === alsoEmpty ? null : pack(value, at));
  }

  decoder(match: Match): Decoder {
    const inner = this.inner.decoder(match);
    const empty = this.#empty;
    return {
      fromRow: (cell) => (cell === null ? empty : inner.fromRow(cell)),
      reader: inner.reader,
      unpacker: inner.unpacker,
    };
  }
}

/** `x?: T`. JSON can leave a key out, so there a null is not taken for an absent value. */
export class OptionalConverter extends NullableConverter {
  override parse(input: unknown): unknown {
    return input === undefined ? undefined : this.inner.parse(input);
  }
}

class NullableWriter implements ColumnWriter {
  readonly #inner: ColumnWriter;
  readonly #empty: Empty;
  readonly #alsoEmpty: Empty;
  readonly #nulls = new BitSet();
  #length = 0;

  constructor(inner: ColumnWriter, empty: Empty, alsoEmpty: Empty) {
    this.#inner = inner;
    this.#empty = empty;
    this.#alsoEmpty = alsoEmpty;
  }

  write(value: unknown): void {
    if (value === this.#empty || value === this.#alsoEmpty) {
      this.pad();
    } else {
      this.#inner.write(value);
      this.#length++;
    }
  }

  pad(): void {
    this.#nulls.set(this.#length++);
    this.#inner.pad();
  }

  finish(): Column {
    const column = this.#inner.finish();
    if (this.#nulls.isEmpty) return column;
    return { ...column, validity: this.#nulls.toBitmap(this.#length).map((byte) => ~byte) };
  }
}
