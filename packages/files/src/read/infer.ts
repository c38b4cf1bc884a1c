import { Fault } from '#encoder';
import { JsonStats, Locale, TextTable, cellKeysOf, cleanerOf } from '#formats';
import type { FormatReader, Inference } from '#formats';
import { mergeFields, type DataType, type StructField, type StructType } from '#schema';
import { checkReadOptions, type ReadOptions } from '../options.js';
import type { Partition } from '../partitions.js';
import { warnerOf } from '../warnings.js';
import { checkCellColumns, checkHeeded } from './heeded-options.js';
import { fromInput, type PartInput, type InputOptions } from './input.js';
import { inferredPartition } from './outer-partition.js';
import { withParts, type DataSource, type Part } from './parts.js';

const NO_EPOCH =
  'nothing shows which numbers are times, so timestampFormat leaves them numbers; read the file with a type';

/**
 * A source's schema. That of CSV or JSON is inferred from all of its rows, and as in Spark, every
 * column of it is nullable.
 */
export async function readSchema(
  source: DataSource,
  options: ReadOptions = {},
): Promise<StructType> {
  checkReadOptions(options);
  const settled = { ...options, readsJsonAsText: true };
  return withoutMarks(
    await withParts(source, options, (parts) => inferSchema(parts, settled, nullable)),
  );
}

/** With the marks of `HOLDS_JSON` and `IN_SOME_PARTS`. `adjust` is applied to what is inferred. */
export async function inferSchema(
  parts: Iterable<Part> | AsyncIterable<Part>,
  given: InputOptions & { readonly readsJsonAsText?: boolean },
  adjust = (field: StructField) => field,
): Promise<StructType> {
  const options = { ...given, onWarning: warnerOf(given) };
  const locale = new Locale(options);
  const inference: Inference = {
    cells: new TextTable(locale),
    records: new JsonStats(),
  };
  const { cells, records } = inference;
  const declared: (readonly StructField[])[] = [];
  const placed: Pick<Part, 'partition' | 'outer'>[] = [];

  for await (const part of parts) {
    const { partition, outer } = part;
    const keys = cellKeysOf(options, [...partition.keys(), ...(outer?.values.keys() ?? [])]);
    placed.push({
      partition: cleanedPartition(partition, options),
      outer: outer && { ...outer, values: cleanedPartition(outer.values, options) },
    });
    await fromInput(part, options, async (input) => {
      checkHeeded(input, options, keys);
      if (locale.epochDecimals !== undefined && input.format?.infer !== 'declared')
        input.warn('ignored_option', NO_EPOCH);
      const infer = input.format?.infer ?? 'declared';
      if (infer !== 'declared') return infer(input, inference, options);
      const reader = await openDeclared(input, options);
      if (reader) declared.push(reader.schema.fields);
    });
  }

  // With its mark, such a field is read as JSON, and nothing is merged.
  const mixed = options.readsJsonAsText ? records.ambiguousPaths() : [];
  if (mixed.length > 0) {
    const message = `${mixed.join(', ')} has strings among other values, and as text "1" equals 1; read it into a @json field`;
    inference.warnOfRecords?.('mixed_spelling', message);
  }

  const inferred = (fields: StructField[]): StructField[] => fields.map(adjust);
  const lists = [
    ...declared,
    ...[cells.fields(), records.fields()].filter(({ length }) => length > 0).map(inferred),
  ];
  const schema = mergeSchemas(lists, placed, adjust);
  checkCellColumns(options, schema.fields);
  return schema;
}

/** As `cells` makes it. A fault is left to the read. */
function cleanedPartition(partition: Partition, options: ReadOptions): Partition {
  const keys = cellKeysOf(options, [...partition.keys()]);
  return new Map(
    [...partition].map(([name, text], at) => {
      const clean = keys[at] === undefined ? undefined : cleanerOf(options, keys[at]);
      const cell = clean && text !== null ? clean(text) : text;
      return [name, cell instanceof Fault ? text : cell];
    }),
  );
}

/** Opens a file that declares its schema, and so needs no type to be read as. */
export async function openDeclared(
  input: PartInput,
  options: ReadOptions,
): Promise<FormatReader | undefined> {
  return input.format?.open(input, { kind: 'struct', byPosition: false, fields: [] }, options);
}

/** The columns that any part has, and then those of the folders. */
export function mergeSchemas(
  lists: readonly (readonly StructField[])[],
  parts: readonly Pick<Part, 'partition' | 'outer'>[],
  adjust: (field: StructField) => StructField,
): StructType {
  const folders = new TextTable(new Locale({ decimalSeparator: '.' }));
  const merged = mergeFields(lists);
  const names = merged.map(({ name }) => name);
  for (const part of parts) {
    const partition = inferredPartition(part, names);
    const values = [...partition.values()];
    folders.open([...partition.keys()]).forEach((column, at) => column.add(values[at], 0, false));
  }
  const keys = folders.fields().map(adjust);
  const own = merged.filter(({ name }) => !keys.some((key) => key.name === name));
  return { kind: 'struct', fields: [...own, ...keys] };
}

/** A field in which everything may be null. */
export function nullable(field: StructField): StructField {
  const loosen = (type: DataType): DataType => {
    if (type.kind === 'array')
      return { ...type, elementType: loosen(type.elementType), containsNull: true };
    return type.kind === 'struct' ? { ...type, fields: type.fields.map(nullable) } : type;
  };
  return { ...field, type: loosen(field.type), nullable: true };
}

export function withoutMarks(schema: StructType): StructType {
  return JSON.parse(
    JSON.stringify(schema, (key, value: unknown) => (key === 'metadata' ? {} : value)),
  ) as StructType;
}
