import type { StructTarget } from '#schema';
import type { TextOptions } from '../source.js';
import { textAt } from '../text/window.js';
import { filledRecords, type Reading } from './reading.js';
import { FIGURE } from './titles.js';

/** Says what was guessed in taking the first of the readings. */
export function warnOfGuesses(
  readings: readonly Reading[],
  hasRowNames: boolean,
  names: readonly string[],
  options: TextOptions,
  target: StructTarget | undefined,
): void {
  const { records, header, isComplete } = readings[0];
  const { warn } = options;
  if (!warn || header < 0) return;
  const line = records.lines[header];
  const cells = records.cellTexts(header);

  const rival = readings.slice(1).find((other) => isAsGood(other, readings[0]));
  if (rival) {
    const problem = `the lines split as well at ${separatorOf(rival)} as at ${separatorOf(readings[0])}, which is taken`;
    warn('separator', `${problem}; set sep to the right one`, line);
  }

  if ((options.header ?? true) !== true) {
    if (options.header === false && target?.isSorted && names.length > 1) {
      const problem = `the type gives its fields no order, so the columns are taken to be ${names.join(', ')}`;
      warn('column_order', `${problem}; set header: [names] to the file's own order`);
    }
    if (cells.length === names.length && cells.every((text, at) => text === names[at]))
      warn(
        'header',
        `line ${line} looks like a header, and is read as a row; set skipLines to skip it`,
        line,
      );
    return;
  }

  if (filledRecords(records)[0] < header) {
    const message = `line ${line} is taken for the header, since skipLines is not set, and the text above it is skipped as a title`;
    warn('skipped_lines', message, line);
  }
  if (hasRowNames) {
    const problem = `the header has one name too few, so the first column is taken for row names`;
    warn(
      'row_names',
      `${problem}; if it is not, set skipLines to 1 and header to all the names`,
      line,
    );
  }
  if (isComplete) return;
  if (options.header === undefined && cells.every((text) => FIGURE.test(text.trim()))) {
    const problem = `line ${line} is taken for the header, though it has only numbers`;
    warn('header', `${problem}; if it is a row, set header: false`, line);
  }
  const split = readings.find(({ mayBeTitle }) => mayBeTitle);
  if (split && cells.length === 1) {
    const problem = `the file is read as one column, though its rows hold ${separatorOf(split)}`;
    warn('one_column', `${problem}; if line ${line} is a title, set skipLines to ${line}`, line);
  }
  if (/^#\s/.test(cells[0]) && !records.isQuoted(records.firstCells[header]))
    warn(
      'header',
      `line ${line} is taken for the header; if it is a comment, set comment to "#"`,
      line,
    );
}

function separatorOf({ records: { dialect } }: Reading): string {
  return JSON.stringify(textAt(dialect.separator, 0, dialect.separator.length));
}

/** A tab is never part of a value, and a separator that is only ever in quotes is none. */
function isAsGood(other: Reading, best: Reading): boolean {
  const { records, header, found, agreement } = best;
  if (
    agreement === 0 ||
    Math.floor(other.agreement) !== Math.floor(agreement) ||
    other.found !== found
  )
    return false;
  const [separator] = other.records.dialect.separator;
  const isBare = (text: string, at: number): boolean =>
    text.includes(String.fromCharCode(separator)) &&
    !records.isQuoted(records.firstCells[header] + at);
  return records.dialect.separator[0] !== 0x09 && records.cellTexts(header).some(isBare);
}
