import { describeValue, type PathSegment } from '#errors';
import type { Converter } from '../converter.js';
import { collect, fault } from '../fault.js';
import { isMap } from '../objects.js';
import type { RowValue } from '../values.js';

/**
 * Faults at each value that is stored as an earlier one is. JavaScript tells two equal `Date`s
 * apart, and "1.5" from "1.50"; a column does not.
 */
export function checkDistinct(
  values: readonly unknown[],
  converter: Converter,
  noun: 'item' | 'key',
  segmentOf?: (index: number) => PathSegment,
): void {
  if (values.length < 2) return;
  const seen = new Set<unknown>();
  const visit = (index: number): void => {
    let cell: RowValue;
    try {
      cell = converter.toRow(values[index]);
    } catch {
      // Converting the whole collection will report this, along with everything else.
      return;
    }
    const identity = typeof cell === 'object' && cell !== null ? spell(cell) : cell;
    if (seen.has(identity))
      throw fault('duplicate', `the ${noun} ${describeValue(cell)} is repeated`);
    seen.add(identity);
  };
  collect(values.length, visit, segmentOf);
}

function spell(cell: RowValue): string {
  if (typeof cell === 'string') return JSON.stringify(cell);
  if (typeof cell !== 'object' || cell === null) return String(cell);
  const parts: RowValue[] = isMap(cell) ? [...cell.entries()] : [...cell];
  return `[${parts.map(spell).join()}]`;
}
