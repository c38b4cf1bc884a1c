// CSV and JSON are parsed into columns of the type's own data types, with their ranges checked. For
// most fields that is already what encoding the objects would give, so no object needs to be made.
import { bitAt, columnsOf, coreOf, countZeros, createBatch, createEncoder } from '#encoder';
import { decodeUtf8, halvesOf, loadMillis, storeMicros, withLayout } from '#encoder';
import type { Batch, Column, ColumnOf, EncoderCore, Field, Shape } from '#encoder';
import { ValueError } from '#errors';
import { encodeLists, structColumn, type ReadBatch } from '#formats';
import { formatType, type StructType } from '#schema';
import type { BoundPart } from './bound-part.js';
import type { InputOptions } from './input.js';
import type { Part } from './parts.js';
import { convertParts, valuesOf } from './read.js';

/** A parsed column as an encoder would fill it, or nothing if a value may not fit. */
type Adopt = (column: Column) => Column | undefined;

const asItIs: Adopt = (column) => column;

/** The leaves that take every value of their data type. */
const ADOPTERS: Partial<Record<Shape['kind'], Adopt>> = {
  boolean: asItIs,
  tinyInt: narrowedTo(Int8Array),
  smallInt: narrowedTo(Int16Array),
  int: asItIs,
  bigint: asItIs,
  numberOrBigint: asItIs,
  float: narrowedTo(Float32Array),
  double: asItIs,
  decimal: asItIs,
  binary: asItIs,
  isoDate: asItIs,
  isoInstant: asItIs,
  isoDateTime: asItIs,
  date: (column) => inMillis(withLayout(column, 'timestamp')),
  string: (column) => (isUtf8(withLayout(column, 'bytes')) ? column : undefined),
};

/**
 * The rows of `readParts`, as batches of the type's schema. Unlike an encoder's, a column's spans
 * need not lie end to end, and its buffers may be longer than it is.
 */
export function readColumns<T>(
  parts: readonly Part[],
  core: EncoderCore<T>,
  given: InputOptions,
): AsyncGenerator<Batch> {
  return convertParts(parts, core, given, (part, options) => {
    const direct = part.isText ? directConverter(core, part) : undefined;
    return async function* (read, place) {
      const batch = direct?.(read);
      // The objects' way also reports the rows that do not fit.
      if (!batch) yield* encodeLists(valuesOf(read, part, core, options, place), core);
      else if (batch.length > 0) yield batch;
    };
  });
}

/** Nothing, for a type that judges whole rows. The converter gives nothing if any row is in doubt. */
function directConverter<T>(
  { name, shape, schema, refinement }: EncoderCore<T>,
  { bound }: BoundPart<T>,
): ((read: ReadBatch) => Batch | undefined) | undefined {
  if (shape.kind !== 'struct' || refinement) return undefined;
  const { parts, source } = bound.match.root;
  const adopters = shape.fields.map((field, at) => {
    const isSameType =
      parts[at] && formatType(parts[at].source) === formatType(schema.fields[at].type);
    return isSameType ? adopterOf(field) : undefined;
  });
  if (!adopters.some(Boolean)) return undefined;

  // The other fields go through objects of their own.
  const others = [...adopters.keys()].filter((at) => !adopters[at]);
  const fields = others.map((at) => shape.fields[at]);
  const rest = coreOf(createEncoder(name, { kind: 'struct', fields }));
  const restColumns = others.flatMap((at) => parts[at]?.index ?? []);
  const restSource: StructType = {
    kind: 'struct',
    fields: restColumns.map((at) => (source as StructType).fields[at]),
  };
  const boundRest = rest.bind(restSource);

  return ({ batch, faults }) => {
    if (faults && faults.size > 0) return undefined;
    const { length, child } = withLayout(columnsOf(batch), 'struct');
    const columns = adopters.map((adopt, at) => adopt?.(child(parts[at]?.index ?? -1)));
    if (columns.some((column, at) => adopters[at] && !column)) return undefined;
    if (others.length > 0) {
      const values: unknown[] = [];
      const own = createBatch(
        restSource,
        structColumn(length, (at) => child(restColumns[at])),
      );
      if (boundRest.open(own).read(values, 0, length, false)) return undefined;
      const encoded = encodedOrNothing(rest, values);
      if (!encoded) return undefined;
      others.forEach((at, position) => (columns[at] = encoded.child(position)));
    }
    return createBatch(
      schema,
      structColumn(length, (at) => columns[at] as Column),
    );
  };
}

/** A codec may refuse to write what it has read. */
function encodedOrNothing(
  core: EncoderCore<unknown>,
  values: unknown[],
): ColumnOf<'struct'> | undefined {
  try {
    return withLayout(columnsOf(core.toColumns(values)), 'struct');
  } catch (error) {
    if (error instanceof ValueError) return undefined;
    throw error;
  }
}

function adopterOf({ shape, optional, whenMissing, marksMissing }: Field): Adopt | undefined {
  const isWrapped = shape.kind === 'nullable' || (shape.kind === 'option' && !shape.codec);
  const adopt = ADOPTERS[(isWrapped ? shape.of : shape).kind];
  if (!adopt || whenMissing !== undefined || marksMissing) return undefined;
  return (column) => {
    const { length, validity } = column;
    const hasNull = column.layout === 'null' || (validity && countZeros(validity, length) > 0);
    if (hasNull && !isWrapped && !optional) return undefined;
    return column.layout === 'null' ? column : adopt({ ...column, absent: undefined });
  };
}

function narrowedTo(Type: typeof Int8Array | typeof Int16Array | typeof Float32Array): Adopt {
  return (column) => {
    const numbers = withLayout(column, 'number');
    return { ...numbers, values: new Type(numbers.values) };
  };
}

/** A `Date` keeps only milliseconds. */
function inMillis(column: ColumnOf<'timestamp'>): Column {
  const values = column.values.slice(0, column.length);
  const halves = halvesOf(values);
  for (let slot = 0; slot < values.length; slot++)
    storeMicros(halves, 2 * slot, loadMillis(halves, 2 * slot, 1000), 0);
  return { ...column, values };
}

/** Past this, a reader also checks that JavaScript can hold each string. */
const MOST_TEXT = 2 ** 24;

/** All of the bytes are UTF-8, and no value starts or ends inside a character. */
function isUtf8({ data, starts, ends, length, validity }: ColumnOf<'bytes'>): boolean {
  if (data.length > MOST_TEXT) return false;
  const text = decodeUtf8(data);
  if (text === undefined || text.length === data.length) return text !== undefined;
  const isInside = (at: number): boolean => at < data.length && (data[at] & 0xc0) === 0x80;
  for (let slot = 0; slot < length; slot++) {
    if ((!validity || bitAt(validity, slot)) && (isInside(starts[slot]) || isInside(ends[slot])))
      return false;
  }
  return true;
}
