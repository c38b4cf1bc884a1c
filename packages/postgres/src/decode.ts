import { Fault, createBatch, errorOf, type BoundCore, type EncoderCore } from '#encoder';
import { fieldsOfColumns, nullableField } from '#schema';
import type { MatchOptions, StructType, TargetField } from '#schema';
import type { PgType } from './catalog.js';
import { fillerOf, type Filler } from './columns.js';
import type { Result } from './connection.js';

interface BoundResult<T> {
  readonly bound: BoundCore<T>;
  readonly schema: StructType;
  readonly fillers: readonly Filler[];
  /** The field that reads each column. */
  readonly readers: readonly (TargetField | undefined)[];
}

export function bindResult<T>(
  names: readonly string[],
  types: readonly PgType[],
  core: EncoderCore<T>,
  options?: MatchOptions,
): BoundResult<T> {
  const { target } = core;
  const readers = fieldsOfColumns(target, names).map((at) =>
    at === undefined ? undefined : target.fields[at],
  );
  const fillers = types.map((type, at) => fillerOf(type, readers[at]?.target));
  const schema: StructType = {
    kind: 'struct',
    fields: names.map((name, at) => nullableField(name, fillers[at].type)),
  };
  return { bound: core.bind(schema, options), schema, fillers, readers };
}

/** The values of rows that are in the server's text. */
export function decode<T>(
  { fields, rows }: { fields: readonly { name: string }[]; rows: Result['rows'] },
  types: readonly PgType[],
  core: EncoderCore<T>,
  firstRow: number,
): T[] {
  const names = fields.map(({ name }) => name);
  const { bound, schema, fillers, readers } = bindResult(names, types, core);
  const columns = fillers.map((filler, at) => {
    const field = readers[at];
    filler.builder.reserve(rows.length);
    for (let row = 0; field && row < rows.length; row++) {
      try {
        filler.fill(row, rows[row][at]);
      } catch (thrown) {
        if (!(thrown instanceof Fault)) throw thrown;
        const issues = thrown.issues.map((issue) => ({
          ...issue,
          path: [field.label, ...issue.path],
        }));
        throw errorOf({ issues, cause: undefined }, core.name, { row: firstRow + row });
      }
    }
    return filler.builder.finish(rows.length);
  });

  const values: T[] = [];
  bound.readInto(
    values,
    createBatch(schema, { layout: 'struct', length: rows.length, child: (at) => columns[at] }),
    firstRow,
  );
  return values;
}
