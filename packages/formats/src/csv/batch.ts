import { grown, type Column } from '#encoder';
import { structColumn } from '../column-ops.js';
import type { RowFault } from '../format.js';
import { textAt } from '../text/window.js';
import type { Syntax } from './cells.js';
import { ColumnCells, type CsvColumn } from './column.js';
import { cellAt } from './rows.js';
import type { Records } from './tokenize.js';

/** The rows of one window, as they are put into columns. */
export class CsvBatch {
  readonly bytes: Uint8Array;
  /** For each column of the file. Absent where no field reads it. */
  readonly cells: readonly (ColumnCells | undefined)[];
  readonly faults = new Map<number, RowFault>();
  length = 0;
  /** How many rows there is room for. */
  capacity = 0;
  #starts = new Int32Array(0);
  #ends = new Int32Array(0);
  #lines = new Float64Array(0);

  constructor(
    bytes: Uint8Array,
    syntax: Syntax,
    columns: readonly (CsvColumn | undefined)[],
    previous?: CsvBatch,
  ) {
    this.bytes = bytes;
    this.cells = columns.map((column) => column && new ColumnCells(column, bytes, syntax));
    // Windows are alike, so this spares most of the growing.
    const scale = previous?.length
      ? Math.min(2, (1.125 * bytes.length) / previous.bytes.length)
      : 0;
    this.reserve(Math.ceil((previous?.length ?? 0) * scale) + 1);
    this.cells.forEach((cells, at) => {
      const size = previous?.cells[at]?.scanner?.textSize ?? 0;
      cells?.scanner?.reserveText?.(Math.ceil(size * scale));
    });
  }

  reserve(length: number): void {
    if (length <= this.capacity) return;
    this.#starts = grown(this.#starts, length);
    this.#ends = grown(this.#ends, length);
    this.#lines = grown(this.#lines, length);
    this.capacity = this.#starts.length;
    for (const cells of this.cells) cells?.builder.reserve(this.capacity + 1);
  }

  /** Ends the row whose cells have been added. */
  endRow(start: number, end: number, line: number): void {
    const slot = this.length++;
    this.#starts[slot] = start;
    this.#ends[slot] = end;
    this.#lines[slot] = line;
  }

  addRecord(records: Records, record: number, fault: RowFault | undefined): void {
    const slot = this.length;
    this.reserve(slot + 1);
    for (let column = 0; column < this.cells.length; column++) {
      const cell = cellAt(records, record, column);
      if (cell < 0) this.cells[column]?.add(slot, 0, 0);
      else this.cells[column]?.add(slot, records.starts[cell], records.ends[cell]);
    }
    if (fault) this.faults.set(slot, fault);
    this.endRow(records.spans[2 * record], records.spans[2 * record + 1], records.lines[record]);
  }

  lineOf(slot: number): number {
    return this.#lines[slot];
  }

  textOf(slot: number): string {
    return textAt(this.bytes, this.#starts[slot], this.#ends[slot]);
  }

  finish(): Column {
    const { length, faults } = this;
    const columns = this.cells.map(
      (cells): Column => cells?.finish(length, faults) ?? { layout: 'null', length },
    );
    return structColumn(length, (at) => columns[at]);
  }
}
