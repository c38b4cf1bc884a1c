import { DataType, tableFromIPC } from 'apache-arrow';

/** The rows of an IPC stream as cells, by a reader that shares no code with ours. */
export function cellsByApacheArrow(bytes) {
  const table = tableFromIPC(bytes);
  const columns = table.schema.fields.map((_, at) => cellsOf(table.getChildAt(at)));
  return Array.from({ length: table.numRows }, (_, row) => columns.map((cells) => cells[row]));
}

function cellsOf(vector) {
  const { type } = vector;
  const children = (type.children ?? []).map((_, at) => cellsOf(vector.getChildAt(at)));
  // Its own getters turn timestamps into doubles, and maps into proxies, so these read its buffers.
  const [{ values, valueOffsets } = {}] = vector.data;
  const items = (row) => children[0].slice(valueOffsets[row], valueOffsets[row + 1]);

  return Array.from({ length: vector.length }, (_, row) => {
    if (!vector.isValid(row)) return null;
    if (DataType.isStruct(type)) return children.map((cells) => cells[row]);
    if (DataType.isList(type)) return items(row);
    if (DataType.isMap(type)) return new Map(items(row));
    if (DataType.isTimestamp(type)) return timestampText(values[row]) + (type.timezone ? 'Z' : '');
    const value = vector.get(row);
    if (DataType.isDate(type)) return new Date(value).toISOString().split('T')[0];
    if (DataType.isDecimal(type)) return decimalText(BigInt(value.toString()), type.scale);
    return value instanceof Uint8Array ? new Uint8Array(value) : value;
  });
}

export function timestampText(micros) {
  const rest = ((micros % 1000n) + 1000n) % 1000n;
  const date = new Date(Number((micros - rest) / 1000n));
  return date.toISOString().replace('Z', String(rest).padStart(3, '0'));
}

export function decimalText(unscaled, scale) {
  const size = unscaled < 0n ? -unscaled : unscaled;
  const unit = 10n ** BigInt(scale);
  const fraction = scale === 0 ? '' : `.${String(size % unit).padStart(scale, '0')}`;
  return `${unscaled < 0n ? '-' : ''}${size / unit}${fraction}`;
}
