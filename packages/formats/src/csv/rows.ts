import type { Issue, Warn } from '#errors';
import type { RowFault } from '../format.js';
import type { FormatReadOptions } from '../options.js';
import type { CsvDialect } from './detect/dialect.js';
import { HASH } from './cells.js';
import { NO_QUOTES, type Records } from './tokenize.js';

/** What a line without content stands for. */
export interface BlankRule {
  /** An empty line is a row, since nothing else could be written for one. */
  readonly keepsEmptyLines: boolean;
  /** Likewise a line of nothing but separators. */
  readonly keepsEmptyCells: boolean;
  /** What is skipped could be a row of nulls, as pandas and Polars write one. */
  readonly isGuess: boolean;
}

/** Whether a record is a row of the table, and no blank line. */
export function isRow(
  records: Records,
  record: number,
  { width }: CsvDialect,
  rule: BlankRule,
  warn: Warn | undefined,
): boolean {
  const cells = records.width(record);
  if (!records.isBlank(record) || (cells === 1 ? rule.keepsEmptyLines : rule.keepsEmptyCells))
    return true;
  // Many a file ends in an empty line.
  const isLast = cells === 1 && (record + 1 === records.count || records.isBlank(record + 1));
  if (rule.isGuess && cells === width && !isLast) {
    const line = records.lines[record];
    const remedy = `if it is a row of nulls, set nullValue to ""`;
    warn?.('blank_row', `line ${line} has no value, and is skipped; ${remedy}`, line);
  }
  return false;
}

/** What is wrong with a row as a whole. */
export function rowFaultOf(
  records: Records,
  record: number,
  { width, leastCells, mostFilled, mostCells, mayLackName }: CsvDialect,
): RowFault | undefined {
  if (records.misquoted.size > 0 && records.misquoted.has(record))
    return { issues: [MISQUOTED], isBroken: true };
  const cells = records.width(record);
  if (cells === width || (cells === 1 && records.isBlank(record))) return undefined;
  const isOverfull =
    !records.isBlank(record, mostFilled) && filledWidth(records, record) > mostFilled;
  if (cells >= leastCells && cells <= mostCells && !isOverfull) return undefined;
  const hint =
    records.bytes[records.starts[records.firstCells[record]]] === HASH
      ? '; if lines that start with # are comments, set comment'
      : mayLackName && cells === width + 1
        ? '; if the header lacks a name, set skipLines to 1 and header to all the names'
        : '';
  const message = `the row has ${cells} ${cells === 1 ? 'cell' : 'cells'}, not ${width}${hint}`;
  return { issues: [{ code: 'column_count', path: [], message }] };
}

/** Two stray quotes make one cell of all that lies between them, and leave no other trace. */
export function warnOfStrayQuotes(records: Records, { warn, quote }: FormatReadOptions): void {
  if (!warn || quote !== undefined) return;
  const { lines, syntax } = records;
  const { separator } = syntax;
  for (const record of records.multiline) {
    const width = records.width(record);
    if (width === 1) continue;
    const holdsRows = (text: string, column: number): boolean => {
      const pieces = text.split(/\r\n?|\n/);
      const last = pieces.length - 1;
      const wanted = (at: number): number =>
        at === 0 ? width - column : at === last ? column + 1 : width;
      const fits = (piece: string, at: number): boolean =>
        piece.split(separator).length === wanted(at) || (piece === '' && at > 0 && at < last);
      return last > 0 && pieces.every(fits);
    };
    if (!records.cellTexts(record).some(holdsRows)) continue;
    const problem = `a quoted cell on line ${lines[record]} spans what look like whole rows`;
    return warn('stray_quote', `${problem}; ${NO_QUOTES}`, lines[record]);
  }
}

const MISQUOTED: Issue = {
  code: 'syntax',
  path: [],
  message: `text follows a closing quote; ${NO_QUOTES}, and if they are written \\", set escape to a backslash`,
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
