import { fieldsOfColumns, type StructTarget } from '#schema';
import { isTitleOf, likelyHeader, mayBeOneColumn } from './titles.js';
import { SPACE } from '../cells.js';
import type { Records } from '../tokenize.js';

/** One way to read the start of a file. */
export interface Guess {
  readonly records: Records;
  /** The header's record, and those after it that are not blank. */
  readonly header: number;
  readonly rows: readonly number[];
  /** How many of the wanted columns the header has, and whether that is all that are needed. */
  readonly found: number;
  readonly isComplete: boolean;
  /** How many rows are as wide as the header, if it has several cells. */
  readonly agreement: number;
  /** A later record that has the needed columns, below lines that may be rows. */
  readonly lateHeader: number | undefined;
  /** The header may as well be a title, above a table with this separator. */
  readonly mayBeTitle: boolean;
}

export interface Expectations {
  readonly target: StructTarget | undefined;
  /** The width of a file without a header, if that is known; or `false` for a file with one. */
  readonly headerless: { readonly width: number | undefined } | false;
  readonly allowsTitles: boolean;
  /** The separator is the one that the options or the file's name give. */
  readonly isPreferred: boolean;
}

export function filledRecords(records: Records): number[] {
  return Array.from({ length: records.count }, (_, at) => at).filter((at) => !records.isBlank(at));
}

export function guessOf(records: Records, expected: Expectations): Guess {
  const { target, headerless, allowsTitles, isPreferred } = expected;
  const filled = filledRecords(records);
  const foundIn = (record: number): number => {
    if (record < 0) return 0;
    if (headerless) return Number(records.width(record) === headerless.width);
    if (!target || target.byPosition) return 0;
    const owners = fieldsOfColumns(target, records.cellTexts(record));
    return new Set(owners.filter((at) => at !== undefined)).size;
  };
  const required = headerless ? 0 : target?.fields.filter((one) => !one.mayBeMissing).length;
  const needed = Math.max(1, required ?? 0);

  const searches = allowsTitles && !headerless;
  let header = searches ? likelyHeader(records, filled) : (filled.at(0) ?? -1);
  const mayBeTitle = searches && !isPreferred && mayBeOneColumn(records, filled, header);
  if (mayBeTitle) header = filled[0];
  let found = foundIn(header);
  let lateHeader: number | undefined;
  if (searches && found < needed) {
    // A row of data can hold a field's name by chance, so only one that has all that is needed wins.
    const complete = filled.find(
      (record) => (found === 0 || record < header) && foundIn(record) >= needed,
    );
    const above = filled.filter((record) => record < (complete ?? 0));
    if (complete !== undefined && above.every((record) => isTitleOf(records, record, complete)))
      [header, found] = [complete, foundIn(complete)];
    // One name alone may be chance.
    else if (foundIn(complete ?? -1) > 1) lateHeader = complete;
  }

  const rows = filled.filter((record) => record > header || headerless);
  const width = header < 0 ? 0 : records.width(header);
  const agreeing = rows.filter((row) => records.width(row) >= width && records.isBlank(row, width));
  const agreement = width > 1 ? (agreeing.length + 1) * (1 + width / 1e6) : 0;
  const isComplete = found >= needed;
  return { records, header, rows, found, isComplete, agreement, lateHeader, mayBeTitle };
}

/** Whether a space follows each separator. Some writers leave it out before a quote, or an empty cell. */
export function hasSpacedCells({ records, header, rows }: Guess, hasHeader: boolean): boolean {
  const { bytes, starts, ends, firstCells } = records;
  const laterCells = (record: number): number[] =>
    Array.from({ length: records.width(record) - 1 }, (_, at) => firstCells[record] + 1 + at);
  const isSpaced = (cell: number): boolean => bytes[starts[cell]] === SPACE;
  const agrees = (cell: number): boolean =>
    isSpaced(cell) || starts[cell] === ends[cell] || records.isQuoted(cell);
  if (header < 0 || records.isBlank(header, 1)) return false;
  const names = laterCells(header);
  // Until spaces are skipped, a separator inside quotes splits its cell, so rows are judged by their start.
  return (
    names.some(isSpaced) &&
    names.every(agrees) &&
    (hasHeader || rows.every((row) => laterCells(row).slice(0, 1).every(agrees)))
  );
}
