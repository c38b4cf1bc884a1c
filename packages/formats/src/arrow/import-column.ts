import { Type } from '@uwdata/flechette';
import { bitmapSize, type Column, type TimeUnit } from '#encoder';
import { bitmapOf, structColumn, takeSlots, uuidColumn } from '../column-ops.js';
import type { ArrowArray, TypeWith } from './arrow-array.js';
import { importDate, importDecimal, importFloat, importInt, integersOf } from './import-numbers.js';
import { fixedSpans, importViews, listViewSpans, offsetSpans } from './import-spans.js';

/** In the order of Arrow's `TimeUnit`. */
export const TIME_UNITS: readonly TimeUnit[] = ['s', 'ms', 'us', 'ns'];

/** A struct whose children are checked and converted only when they are asked for. */
export function importStruct(children: readonly ArrowArray[], length: number): Column {
  const load = (array: ArrowArray): Column => {
    if (array.length < length) throw array.broken('it is shorter than the struct that holds it');
    return importColumn(array);
  };
  return structColumn(length, (index) => load(children[index]));
}

/** Brings one of Arrow's many encodings of a type into the one layout that readers know. */
export function importColumn(array: ArrowArray): Column {
  const { type } = array;
  if (type.typeId === Type.Dictionary) return importDictionary(type, array);
  if (type.typeId === Type.RunEndEncoded) return importRuns(array);
  return { ...extended(importValues(array), array), validity: array.validity };
}

function extended(stored: Column, { extension, length }: ArrowArray): Column {
  if (extension?.kind === 'string' && stored.layout === 'bytes') return uuidColumn(stored);
  if (extension?.kind !== 'boolean' || stored.layout !== 'number') return stored;
  return { layout: 'bits', length, bits: bitmapOf(length, (row) => stored.values[row] !== 0) };
}

function importValues(array: ArrowArray): Column {
  const { type, length } = array;
  switch (type.typeId) {
    case Type.Null:
      return { layout: 'null', length };
    case Type.Bool:
      return { layout: 'bits', length, bits: array.buffer(Uint8Array, bitmapSize(length)) };
    case Type.Int:
      return importInt(type, array);
    case Type.Float:
      return importFloat(type, array);
    case Type.Decimal:
      return importDecimal(type, array);
    case Type.Date:
      return importDate(type, array);
    case Type.Timestamp: {
      const values = array.buffer(BigInt64Array, length);
      return { layout: 'timestamp', length, values, unit: TIME_UNITS[type.unit] };
    }
    case Type.Utf8:
    case Type.Binary:
    case Type.LargeUtf8:
    case Type.LargeBinary: {
      const [data] = array.buffersFrom(2);
      return { layout: 'bytes', length, data, ...offsetSpans(array, data.length) };
    }
    case Type.FixedSizeBinary: {
      const [data] = array.buffersFrom(1);
      return { layout: 'bytes', length, data, ...fixedSpans(array, type.stride, data.length) };
    }
    case Type.Utf8View:
    case Type.BinaryView:
      return importViews(array);
    case Type.List:
    case Type.LargeList:
    case Type.Map: {
      const items = importColumn(array.children[0]);
      if (type.typeId === Type.Map && items.validity) throw array.broken('an entry is null');
      return { layout: 'list', length, items, ...offsetSpans(array, items.length) };
    }
    case Type.ListView:
    case Type.LargeListView: {
      const items = importColumn(array.children[0]);
      return { layout: 'list', length, items, ...listViewSpans(array, items.length) };
    }
    case Type.FixedSizeList: {
      const items = importColumn(array.children[0]);
      return { layout: 'list', length, items, ...fixedSpans(array, type.stride, items.length) };
    }
    case Type.Struct:
      return importStruct(array.children, length);
    case Type.NONE:
    case Type.Dictionary:
    case Type.RunEndEncoded:
    case Type.Time:
    case Type.Interval:
    case Type.Duration:
    case Type.Union:
      // Binding has refused the types that Spark lacks.
      throw array.broken('its type cannot be read');
  }
}

function importDictionary(type: TypeWith<typeof Type.Dictionary>, array: ArrowArray): Column {
  // A column of nothing but nulls may come before its dictionary.
  const entries = array.dictionary?.() ?? { layout: 'null', length: 0 };
  const indexes = integersOf(type.indices, array);
  const slots = new Int32Array(array.length);
  for (let row = 0; row < slots.length; row++) {
    const index = Number(indexes[row]);
    if (!array.isValid(row)) slots[row] = -1;
    else if (index >= 0 && index < entries.length) slots[row] = index;
    else throw array.broken(`index ${index} is outside its dictionary of ${entries.length}`);
  }
  return takeSlots(entries, slots);
}

function importRuns(array: ArrowArray): Column {
  const [ends, runs] = array.children;
  const runEnds = integersOf(ends.type, ends);
  const values = importColumn(runs);
  const slots = new Int32Array(array.length);
  for (let run = 0, start = 0; start < slots.length; run++) {
    const end = Number(runEnds[run]);
    if (!(end > start && run < values.length)) throw array.broken('its runs do not cover its rows');
    slots.fill(run, start, end);
    start = end;
  }
  return takeSlots(values, slots);
}
