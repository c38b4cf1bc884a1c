import type { Issue } from '#errors';
import type { RowFault } from '../source.js';
import type { Layout } from './layout.js';
import type { Records } from './tokenize.js';

/** What a line without content stands for. */
export interface BlankRule {
  /** An empty line is a row, since nothing else could be written for one. */
  readonly keepsEmptyLines: boolean;
  /** Likewise a line of nothing but separators. */
  readonly keepsEmptyCells: boolean;
}

/** The records that are rows of the table, and what is wrong with those as a whole. */
export function rowsOf(
  records: Records,
  { width, leastCells, mostFilled, mostCells }: Layout,
  rule: BlankRule,
): { rows: Int32Array; faults: Map<number, RowFault> } {
  const rows = new Int32Array(records.count);
  const faults = new Map<number, RowFault>();
  let count = 0;
  for (let record = 0; record < records.count; record++) {
    const cells = records.width(record);
    const isBlank = records.isBlank(record);
    if (isBlank && !(cells === 1 ? rule.keepsEmptyLines : rule.keepsEmptyCells)) continue;

    if (records.misquoted.size > 0 && records.misquoted.has(record)) {
      faults.set(count, { issues: [MISQUOTED], isBroken: true });
    } else if (cells !== width && !(isBlank && cells === 1)) {
      const isOverfull =
        !records.isBlank(record, mostFilled) && filledWidth(records, record) > mostFilled;
      if (cells < leastCells || cells > mostCells || isOverfull) {
        const message = `the row has ${cells} ${cells === 1 ? 'cell' : 'cells'}, not ${width}`;
        faults.set(count, { issues: [{ code: 'column_count', path: [], message }] });
      }
    }
    rows[count++] = record;
  }
  return { rows: rows.subarray(0, count), faults };
}

const MISQUOTED: Issue = {
  code: 'syntax',
  path: [],
  message: `text follows a closing quote; if quotes are written \\", set escape to a backslash`,
};

/** How many cells a record has up to its last that holds a value. */
export function filledWidth(records: Records, record: number): number {
  return (
    records.cellTexts(record).findLastIndex((text) => text.replace('\x1a', '').trim() !== '') + 1
  );
}

/** The cell of a record in a column, or -1 if the record is too short. */
export function cellAt({ firstCells }: Records, record: number, column: number): number {
  const cell = firstCells[record] + column;
  return cell < firstCells[record + 1] ? cell : -1;
}
