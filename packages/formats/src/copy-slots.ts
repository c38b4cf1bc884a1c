import type { Column, ColumnOf, Spans } from '#encoder';
import { copyBytes, spansOf, structColumn, takeSlots } from './column-ops.js';

/** `takeSlots`, with each slot's content copied to lie end to end, as writers need it. */
export function copySlots(source: Column, slots: Int32Array): Column {
  const taken = takeSlots(source, slots);
  switch (taken.layout) {
    case 'bytes': {
      const { starts, ends, size } = endToEnd(taken);
      return { ...taken, starts, ends, data: joinedBytes(taken, size), repeats: false };
    }
    case 'list': {
      const { starts, ends, size } = endToEnd(taken);
      const itemSlots = new Int32Array(size);
      starts.forEach((start, at) => {
        for (let to = start; to < ends[at]; to++) itemSlots[to] = taken.starts[at] + to - start;
      });
      return { ...taken, starts, ends, items: copySlots(taken.items, itemSlots) };
    }
    case 'struct': {
      const { child } = source as typeof taken;
      return { ...taken, ...structColumn(slots.length, (at) => copySlots(child(at), slots)) };
    }
    case 'null':
    case 'bits':
    case 'number':
    case 'long':
    case 'timestamp':
    case 'decimal':
      return taken;
  }
}

function joinedBytes({ data, starts, ends }: ColumnOf<'bytes'>, size: number): Uint8Array {
  const joined = new Uint8Array(size);
  for (let at = 0, to = 0; at < starts.length; at++)
    to = copyBytes(data, starts[at], ends[at], joined, to);
  return joined;
}

function endToEnd({ starts, ends }: Spans): Spans & { size: number } {
  const offsets = new Int32Array(starts.length + 1);
  for (let at = 0; at < starts.length; at++) offsets[at + 1] = offsets[at] + ends[at] - starts[at];
  return { ...spansOf(offsets), size: offsets[starts.length] };
}
