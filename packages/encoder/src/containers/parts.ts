import type { Match } from '#schema';
import { withLayout, type Column } from '../columns/column.js';
import { readerOf } from '../columns/readers.js';
import type { ColumnReader, ColumnWriter, Decoder } from '../converter.js';
import { expected } from '../fault.js';
import { isArray } from '../objects.js';

/** A part that matching cannot have left out: an item, a key, a value or a tuple's member. */
export function partOf(match: Match, position: number): Match {
  const part = match.parts[position];
  if (part) return part;
  throw new Error(`rowsmith bug: part ${position} was never matched`);
}

export function checkCells(cell: unknown, count: number): readonly unknown[] {
  if (isArray(cell) && cell.length === count) return cell;
  throw expected(`an array of ${count}`, cell);
}

export function childReader(decoder: Decoder, struct: Column, index: number): ColumnReader {
  return readerOf(decoder, withLayout(struct, 'struct').child(index));
}

/** Keeps the length of a struct column, which its children cannot tell if it has none. */
export abstract class StructWriter implements ColumnWriter {
  protected readonly children: readonly ColumnWriter[];
  protected length = 0;

  constructor(children: readonly ColumnWriter[]) {
    this.children = children;
  }

  abstract write(value: unknown): void;

  pad(): void {
    for (const child of this.children) child.pad();
    this.length++;
  }

  finish(): Column {
    const columns = this.children.map((child) => child.finish());
    return { layout: 'struct', length: this.length, child: (index) => columns[index] };
  }
}
