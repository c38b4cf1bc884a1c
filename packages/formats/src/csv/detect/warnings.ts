import type { StructTarget } from '#schema';
import type { FormatReadOptions } from '../../options.js';
import { filledRecords, type Guess } from './guess.js';
import { FIGURE } from './titles.js';

/** Warns wherever the best guess, the first, could be wrong. */
export function warnOfGuesses(
  guesses: readonly Guess[],
  hasRowNames: boolean,
  names: readonly string[],
  options: FormatReadOptions,
  target: StructTarget | undefined,
): void {
  const { records, header, isComplete } = guesses[0];
  const { warn } = options;
  if (!warn || header < 0) return;
  const line = records.lines[header];
  const cells = records.cellTexts(header);

  const tied = guesses.slice(1).find((other) => isAsGood(other, guesses[0]));
  if (tied) {
    const problem = `the lines split as well at ${separatorOf(tied)} as at ${separatorOf(guesses[0])}, which is taken`;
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
  const split = guesses.find(({ mayBeTitle }) => mayBeTitle);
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

function separatorOf({ records: { syntax } }: Guess): string {
  return JSON.stringify(syntax.separator);
}

/** A tab is never part of a value, and a separator that is only ever in quotes is none. */
function isAsGood(other: Guess, best: Guess): boolean {
  const { records, header, found, agreement } = best;
  if (
    agreement === 0 ||
    Math.floor(other.agreement) !== Math.floor(agreement) ||
    other.found !== found
  )
    return false;
  const { separator } = other.records.syntax;
  const isBare = (text: string, at: number): boolean =>
    text.includes(separator) && !records.isQuoted(records.firstCells[header] + at);
  return records.syntax.separator !== '\t' && records.cellTexts(header).some(isBare);
}
