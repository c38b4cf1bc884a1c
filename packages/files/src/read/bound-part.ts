import { columnsOf, createBatch, withLayout } from '#encoder';
import type { Batch, BoundCore, Column, EncoderCore } from '#encoder';
import { Locale, cleanerOf, structColumn, takeSlots } from '#formats';
import type { FormatReader, ReadBatch } from '#formats';
import { fieldsOfColumns, nullableField } from '#schema';
import type { AtomicType, StructTarget, StructType } from '#schema';
import { checkHeeded, checkZoneHeeded } from './heeded-options.js';
import type { PartInput } from './input.js';
import { CORRUPT_RECORD, corruptFieldOf } from './modes.js';
import type { ReadOptions } from '../options.js';
import { partitionColumn } from '../partitions.js';
import { withOuterColumns } from './outer-partition.js';
import type { Part } from './parts.js';

/** A part whose columns, those of its folders among them, are known to fit the type. */
export interface BoundPart<T> {
  readonly bound: BoundCore<T>;
  readonly batches: AsyncIterable<ReadBatch>;
  /** Its format has no types of its own, so its columns were parsed as the type's. */
  readonly isText: boolean;
}

/** A column that has the same value in every row, and is not in the file. */
interface Supplied {
  readonly name: string;
  readonly type: AtomicType;
  readonly column: Column;
}

/** The columns that a part's folders stand for, each of one slot. */
export function folderColumns(
  part: Omit<Part, 'content'>,
  target: StructTarget,
  options: ReadOptions,
): Supplied[] {
  const owners = target.byPosition ? [] : fieldsOfColumns(target, [...part.partition.keys()]);
  const locale = new Locale({ timeZone: options.timeZone, decimalSeparator: '.' });
  return [...part.partition].map(([name, text], at) => {
    const field = target.fields.find((_, index) => index === owners[at]);
    const clean = field && cleanerOf(options, field.label);
    const cell = clean && text !== null ? clean(text) : text;
    return { name, ...partitionColumn(cell, field, locale, part.file) };
  });
}

export async function bindPart<T>(
  given: Part,
  input: PartInput,
  core: EncoderCore<T>,
  options: ReadOptions,
): Promise<BoundPart<T> | undefined> {
  const { target } = core;
  const part = await withOuterColumns(given, target, options);
  const keys = [...part.partition.keys()];
  const owners = target.byPosition ? [] : fieldsOfColumns(target, keys);
  const supplied = folderColumns(part, target, options);
  const properties = owners.map((at) => (at === undefined ? at : String(target.fields[at].label)));
  checkHeeded(input, options, properties);

  const corrupt = corruptFieldOf(target);
  const isPositional = options.header === false && input.format?.options.includes('header');
  const fields = target.fields.filter(
    (_, at) => !owners.includes(at) && !(isPositional && at === corrupt),
  );
  const reader = await input.format?.open(
    input,
    fields.length < target.fields.length ? { ...target, fields, variants: undefined } : target,
    options,
  );
  if (!reader) return undefined;

  const own = reader.schema.fields;
  const ownNames = own.map(({ name }) => name);
  if (corrupt !== undefined && !fieldsOfColumns(target, ownNames).includes(corrupt)) {
    const column: Column = { layout: 'null', length: 1 };
    supplied.push({ name: CORRUPT_RECORD, type: { kind: 'string' }, column });
  }
  // As in Spark, a folder's value stands in for a column of the same name.
  const kept = [...own.keys()].filter((at) => !keys.includes(own[at].name));
  const schema: StructType = {
    kind: 'struct',
    fields: [
      ...kept.map((at) => own[at]),
      ...supplied.map(({ name, type }) => nullableField(name, type)),
    ],
  };
  const bound = core.bind(schema, { unused: options.unused });
  checkZoneHeeded(input, options, bound.match.root, target);
  const isText = input.format?.infer !== 'declared';
  return { bound, isText, batches: widened(reader, bound, schema, kept, supplied) };
}

async function* widened(
  reader: FormatReader,
  { match }: BoundCore<unknown>,
  schema: StructType,
  kept: readonly number[],
  supplied: readonly Supplied[],
): AsyncGenerator<ReadBatch> {
  const wanted = match.root.parts.flatMap((part) =>
    part && part.index < kept.length ? [{ ...part, index: kept[part.index] }] : [],
  );
  const widen = (batch: Batch): Batch => {
    const { length, child } = withLayout(columnsOf(batch), 'struct');
    const columnAt = (at: number): Column =>
      at < kept.length
        ? child(kept[at])
        : takeSlots(supplied[at - kept.length].column, new Int32Array(length));
    return createBatch(schema, structColumn(length, columnAt));
  };
  for await (const one of reader.batches(wanted)) yield { ...one, batch: widen(one.batch) };
}
