import { createBatch, type BoundCore, type EncoderCore } from '#encoder';
import { structColumn } from '#formats';
import { fieldsOfColumns, nullableField } from '#schema';
import type { MatchOptions, StructType, TargetField } from '#schema';
import { cellError } from './cell-error.js';
import type { ColumnDecoder, SqlColumn, TextRows, TypeReader } from '../connector.js';

interface BoundResult<T> {
  readonly bound: BoundCore<T>;
  readonly schema: StructType;
  readonly decoders: readonly ColumnDecoder[];
  /** The field that reads each column. */
  readonly fields: readonly (TargetField | undefined)[];
}

export function bindResult<T, Type>(
  types: TypeReader<Type>,
  columns: readonly SqlColumn<Type>[],
  core: EncoderCore<T>,
  options?: MatchOptions,
): BoundResult<T> {
  const { target } = core;
  const names = columns.map(({ name }) => name);
  const fields = fieldsOfColumns(target, names).map((at) =>
    at === undefined ? undefined : target.fields[at],
  );
  const decoders = columns.map(({ type }, at) => types.decoder(type, fields[at]?.target));
  const schema: StructType = {
    kind: 'struct',
    fields: names.map((name, at) => nullableField(name, decoders[at].type)),
  };
  return { bound: core.bind(schema, options), schema, decoders, fields };
}

export function decodeRows<T, Type>(
  types: TypeReader<Type>,
  columns: readonly SqlColumn<Type>[],
  rows: TextRows,
  core: EncoderCore<T>,
  firstRow: number,
): T[] {
  const { bound, schema, decoders, fields } = bindResult(types, columns, core);
  const decoded = decoders.map((decoder, at) => {
    const field = fields[at];
    decoder.builder.reserve(rows.length);
    for (let row = 0; field && row < rows.length; row++) {
      try {
        decoder.decode(row, rows[row][at]);
      } catch (thrown) {
        throw cellError(thrown, field, core.name, firstRow + row);
      }
    }
    return decoder.builder.finish(rows.length);
  });

  const values: T[] = [];
  const struct = structColumn(rows.length, (at) => decoded[at]);
  bound.readInto(values, createBatch(schema, struct), firstRow);
  return values;
}
