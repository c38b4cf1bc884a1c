import * as arrow from '@uwdata/flechette';
import { countZeros, withLayout, type Column, type Spans } from '#encoder';
import { formatError } from '#errors';
import { formatType, isAtomic, type AtomicType, type DataType, type StructType } from '#schema';
import { childrenOf } from './body.js';
import { FlatBuffer } from './flatbuffer.js';
import { MESSAGE, RECORD_BATCH } from './message.js';
import { ROWS_PER_BATCH } from './stream.js';

/** What flechette's encoder reads of a batch. It calls none of a batch's methods. */
interface RawArray {
  readonly type: arrow.DataType;
  readonly length: number;
  readonly nullCount: number;
  readonly validity?: Uint8Array;
  readonly offsets?: Int32Array;
  readonly values?: ArrayBufferView;
  readonly children?: readonly RawArray[];
}

/** Writes an IPC stream. Each batch is a struct column as an encoder's writers fill it. */
export function writeIpc(schema: StructType, batches: readonly Column[]): Uint8Array {
  const fields = fieldsOf(schema);
  if (fields.length === 0) return writeRowCounts(batches);
  const columns = fields.map(({ type }, index) => {
    const arrays = batches.map((batch) => arrayOf(type, withLayout(batch, 'struct').child(index)));
    return columnOf(type, arrays);
  });
  return encode(fields, columns);
}

/** An IPC file with one batch, of no rows. Only its footer is of use. */
export function emptyIpcFile(schema: StructType): Uint8Array {
  const type = arrow.nullType();
  return encode(fieldsOf(schema), [columnOf(type, [{ type, length: 0, nullCount: 0 }])], 'file');
}

function encode(
  fields: arrow.Field[],
  columns: arrow.Column<unknown>[],
  format: 'stream' | 'file' = 'stream',
): Uint8Array {
  try {
    return arrow.tableToIPC(new arrow.Table({ fields }, columns), { format }) as Uint8Array;
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    const message = `JavaScript cannot hold them in one piece (${error.message}); encode fewer`;
    throw formatError('the rows are too large', 'limit', message);
  }
}

function columnOf(type: arrow.DataType, arrays: readonly RawArray[]): arrow.Column<unknown> {
  // eslint-disable-next-line @typescript-eslint/no-unsafe-class-instance-assignment -- see RawArray
  return new arrow.Column(arrays as arrow.Batch<unknown>[], type);
}

/**
 * Rows without columns. flechette takes a batch's length from its first column, so it is given
 * one of nulls, which has no buffers, and that column's entry is then struck from each batch.
 */
function writeRowCounts(batches: readonly Column[]): Uint8Array {
  const type = arrow.nullType();
  const nulls = batches.map(({ length }) => ({ type, length, nullCount: length }));
  const bytes = encode([], [columnOf(type, nulls)]);
  const view = new DataView(bytes.buffer, bytes.byteOffset);
  const metadataEnd = (start: number): number => start + 8 + view.getInt32(start + 4, true);

  let start = metadataEnd(0);
  for (let left = batches.length; left > 0; left--, start = metadataEnd(start)) {
    const header = new FlatBuffer(bytes.subarray(start + 8)).root.table(MESSAGE.header);
    const nodes = header?.vector(RECORD_BATCH.nodes, 16);
    if (nodes) view.setInt32(start + 8 + nodes.start - 4, 0, true);
  }
  return bytes;
}

function fieldsOf(struct: StructType): arrow.Field[] {
  return struct.fields.map(({ name, type, nullable }) => fieldOf(name, type, nullable));
}

function fieldOf(name: string, type: DataType, nullable: boolean): arrow.Field {
  return arrow.field(name, arrowTypeOf(type), nullable || type.kind === 'void');
}

const ARROW_TYPES: Readonly<Record<Exclude<AtomicType['kind'], 'decimal'>, () => arrow.DataType>> =
  {
    void: arrow.nullType,
    boolean: arrow.bool,
    byte: arrow.int8,
    short: arrow.int16,
    integer: arrow.int32,
    long: arrow.int64,
    float: arrow.float32,
    double: arrow.float64,
    string: arrow.utf8,
    char: arrow.utf8,
    varchar: arrow.utf8,
    binary: arrow.binary,
    date: arrow.dateDay,
    timestamp: () => arrow.timestamp(arrow.TimeUnit.MICROSECOND, 'UTC'),
    timestamp_ntz: () => arrow.timestamp(arrow.TimeUnit.MICROSECOND),
  };

/** The types, and the names of the children, that Spark itself writes. */
function arrowTypeOf(type: DataType): arrow.DataType {
  if (isAtomic(type) && type.kind !== 'decimal') return ARROW_TYPES[type.kind]();
  switch (type.kind) {
    case 'decimal':
      return arrow.decimal128(type.precision, type.scale);
    case 'array':
      return arrow.list(fieldOf('element', type.elementType, type.containsNull));
    case 'map':
      return arrow.map(
        arrow.field('key', arrowTypeOf(type.keyType), false),
        fieldOf('value', type.valueType, type.valueContainsNull),
      );
    case 'struct':
      return arrow.struct(fieldsOf(type));
    case 'unsupported':
      throw new Error(`rowsmith bug: an encoder has a column of type ${formatType(type)}`);
  }
}

function arrayOf(type: arrow.DataType, column: Column): RawArray {
  const { length, validity = new Uint8Array(0) } = column;
  const base = {
    type,
    length,
    validity,
    nullCount: column.validity ? countZeros(validity, length) : 0,
  };
  const children = childrenOf(type);

  switch (column.layout) {
    case 'null':
      return { type, length, nullCount: length };
    case 'bits':
      return { ...base, values: column.bits };
    case 'bytes':
      return { ...base, offsets: offsetsOf(column), values: column.data };
    case 'list': {
      const items = arrayOf(children[0].type, column.items);
      // The reader wants a bit of data for each of very many values, so spare offsets back them.
      const isUnbacked = items.length > ROWS_PER_BATCH && takesNoBytes(items);
      const spare = isUnbacked ? Math.ceil(items.length / 32) : 0;
      return { ...base, offsets: offsetsOf(column, spare), children: [items] };
    }
    case 'struct':
      return {
        ...base,
        children: children.map((field, at) => arrayOf(field.type, column.child(at))),
      };
    case 'number':
    case 'long':
    case 'timestamp':
    case 'decimal':
      return { ...base, values: column.values };
  }
}

function takesNoBytes({ values, offsets, children = [] }: RawArray): boolean {
  return !values && !offsets && children.every(takesNoBytes);
}

/** A writer's spans start at 0 and follow each other without gaps. */
function offsetsOf({ ends }: Spans, spare = 0): Int32Array {
  const offsets = new Int32Array(ends.length + 1 + spare);
  offsets.set(ends, 1);
  return offsets;
}
