import { NULL_WORD } from '../../text/spelling.js';
import { HASH } from '../cells.js';
import type { Records } from '../tokenize.js';

/** A number, a date or a time. */
export const FIGURE = /^[-+(]?\.?\d[-+\d.,:/ TZ)]*$/;
const NAME = /^[\p{L}_][^:]*$/u;
/** A name as programs write it, and as people do not write a title. */
const IDENTIFIER = /^[\p{Ll}_][\p{L}\d_.]*$/u;

function filledCells(records: Records, record: number): number {
  return records.cellTexts(record).filter((text) => text.trim() !== '').length;
}

/** Whether a record may be skipped above a header. One that is as wide may be a row, and never is. */
export function isTitleOf(records: Records, record: number, header: number): boolean {
  return (
    filledCells(records, record) < filledCells(records, header) || isRemark(records, record, header)
  );
}

/** A comment, or a sentence whose commas are punctuation. */
function isRemark(records: Records, record: number, header: number): boolean {
  return (
    isComment(records, record) ||
    (isProse(records.cellTexts(record)) && !isProse(records.cellTexts(header)))
  );
}

function isComment(records: Records, record: number): boolean {
  return records.bytes[records.starts[records.firstCells[record]]] === HASH;
}

/** The comma of `Smith, John` is punctuation, and so is that of `Sales, by name`. */
function isProse(cells: readonly string[]): boolean {
  return cells.length > 1 && cells.slice(1).every((text) => text.startsWith(' '));
}

/** The first record that is no comment and no title, or -1. */
export function likelyHeader(records: Records, filled: readonly number[]): number {
  const header = belowTitles(records, filled.slice(countRemarks(records, filled)));
  const above = filled.filter((record) => record < header);
  return above.every((record) => isTitleOf(records, record, header)) ? header : filled[0];
}

/** How many records at the top are remarks. `# x,y` may be a header too, so the next must look like one. */
function countRemarks(records: Records, filled: readonly number[]): number {
  const count = filled.findIndex(
    (record, at) =>
      !isComment(records, record) && !isRemark(records, record, filled.at(at + 1) ?? record),
  );
  if (count <= 0) return 0;
  const header = filled[count];
  const [cells, ...rows] = filled.slice(count).map((record) => records.cellTexts(record));
  if (!cells.every((text) => text === '' || NAME.test(text.trim()))) return 0;
  const isSure = (record: number): boolean =>
    isComment(records, record) && isProse(records.cellTexts(record));
  const isApart = header > filled[count - 1] + 1;
  return isApart || standsOut(cells, rows) || filled.slice(0, count).every(isSure) ? count : 0;
}

/** Whether a "title" is more likely the header of one column, whose values hold this separator. */
export function mayBeOneColumn(
  records: Records,
  filled: readonly number[],
  header: number,
): boolean {
  const [title] = filled;
  if (header !== title + 1 || records.width(title) > 1 || isComment(records, title)) return false;
  const [cells, ...rows] = filled.slice(1).map((record) => records.cellTexts(record));
  const areHeadings = cells.every((text) => /^\s*\p{Lu}[^@]*$/u.test(text));
  return !areHeadings && !standsOut(cells, rows);
}

/** A title has one filled cell, or far fewer than what follows. */
function belowTitles(records: Records, filled: readonly number[]): number {
  const counts = filled.map((record) => filledCells(records, record));
  const usual = counts.toSorted((a, b) => a - b).at(Math.floor(counts.length * 0.75)) ?? 0;
  const isHeader = (record: number, at: number): boolean => {
    const [first] = records.cellTexts(record);
    if (usual > 1 && first.startsWith('#') && counts[at] < usual) return false;
    // A table's index may have no name.
    const count = counts[at] + (first === '' && counts[at] === usual - 1 ? 1 : 0);
    const isApart = filled[at + 1] > record + 1 && count < usual;
    return usual <= 1 || (count > 1 && count * 2 > usual && !isApart);
  };
  const at = filled.findIndex(isHeader);
  if (at <= 0) return filled.at(0) ?? -1;

  const [above, header] = [filled[at - 1], filled[at]];
  const cells = records.cellTexts(header);
  const rows = filled.slice(at + 1).map((row) => records.cellTexts(row));
  if (standsOut(cells, rows)) return header;
  const hasNamesAbove = above + 1 === header && looksLikeNames(records.cellTexts(above), cells);
  // A row of numbers is data, so what stands above it was no title.
  const isData =
    cells.every((text) => /^[-+\d., ]*$/.test(text)) ||
    (rows.length > 0 && [cells, ...rows].every(([first]) => FIGURE.test(first.trim())));
  return hasNamesAbove || isData ? above : header;
}

/** Whether a record differs from the rows below it as a header does. */
function standsOut(cells: readonly string[], rows: readonly (readonly string[])[]): boolean {
  const names = cells.map((text) => text.trim());
  const areIdentifiers = names.every((name) => IDENTIFIER.test(name));
  return names.some((name, at) => {
    const values = rows
      .map((row) => row.at(at)?.trim() ?? '')
      .filter((text) => !NULL_WORD.test(text));
    if (values.length === 0 || NULL_WORD.test(name) || FIGURE.test(name)) return false;
    return values.every((text) => FIGURE.test(text) || (areIdentifiers && /^\p{Lu}/u.test(text)));
  });
}

/** Whether a short record is more like a header than a title. */
function looksLikeNames(cells: readonly string[], next: readonly string[]): boolean {
  const names = cells.map((text) => text.trim()).filter((name) => name !== '');
  if (names.length === 0 || !names.every((name) => NAME.test(name))) return false;
  if (names.length > 1) return !isProse(cells) || isProse(next);
  return IDENTIFIER.test(names[0]) || (isProse(next) && !names[0].includes(' '));
}
