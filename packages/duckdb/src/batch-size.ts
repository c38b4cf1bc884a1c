import { columnsOf, type Batch, type Column } from '#encoder';
import type { DataType } from '#schema';
import { itemTypeOf } from './layout.js';

/** What V8 takes for a reference to a value, and for the header of a string, an array or an object. */
const [SLOT_BYTES, HEADER_BYTES] = [8, 24];

/** About how many bytes a batch's rows take as objects. It counts values, and so is the same on every machine. */
export function sizeOfBatch(batch: Batch): number {
  return sizeOf(batch.schema, columnsOf(batch));
}

function sizeOf(type: DataType, column: Column): number {
  const boxes = column.length * (SLOT_BYTES + HEADER_BYTES);
  if (column.layout === 'struct' && type.kind === 'struct')
    return type.fields.reduce(
      (sum, field, at) => sum + sizeOf(field.type, column.child(at)),
      boxes,
    );
  if (column.layout === 'list' && (type.kind === 'array' || type.kind === 'map'))
    return boxes + sizeOf(itemTypeOf(type), column.items);
  if (column.layout === 'bytes') return boxes + column.data.length;
  return ['null', 'bits', 'number'].includes(column.layout) ? column.length * SLOT_BYTES : boxes;
}
