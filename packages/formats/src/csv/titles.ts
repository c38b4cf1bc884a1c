import { NULL_WORD } from '../text/spelling.js';
import type { Records } from './tokenize.js';

/** A number, a date or a time. */
const FIGURE = /^[-+(]?\.?\d[-+\d.,:/ TZ)]*$/;
const NAME = /^[\p{L}_][^:]*$/u;
/** A name as programs write it, and as people do not write a title. */
const IDENTIFIER = /^[\p{Ll}_][\p{L}\d_.]*$/u;

export function filledCells(records: Records, record: number): number {
  return records.cellTexts(record).filter((text) => text.trim() !== '').length;
}

/** The first record that is no title: a title has one filled cell, or far fewer than what follows. */
export function likelyHeader(records: Records, filled: readonly number[]): number {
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
  // The comma of `Smith, John` is punctuation, and so is that of `Sales, by name`.
  const isProse = (texts: readonly string[]): boolean =>
    texts.length > 1 && texts.slice(1).every((text) => text.startsWith(' '));
  if (names.length > 1) return !isProse(cells) || isProse(next);
  return IDENTIFIER.test(names[0]) || (isProse(next) && !names[0].includes(' '));
}
