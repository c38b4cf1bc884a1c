import { decodeUtf8 } from '#encoder';
import { fieldsOfColumns, looseName, type StructTarget } from '#schema';
import { plainNumber } from '../../text/numbers.js';
import { NULL_WORD } from '../../text/spelling.js';
import { brokenText } from '../../text/window.js';
import { FIGURE } from './titles.js';
import type { Records } from '../tokenize.js';

/** The cells of a header. Only quotes keep a name's padding. */
export function headerNames(records: Records, header: number): string[] {
  return records.cellTexts(header).map((name, at) => {
    const cell = records.firstCells[header] + at;
    if (name.includes('\ufffd') && decodeUtf8(records.content(cell)) === undefined)
      throw brokenText('malformed', 'the header is not UTF-8; set encoding', records.lines[header]);
    return records.isQuoted(cell) ? name : name.trim();
  });
}

/** Columns without a name get those that Spark gives them, but for a single one among named ones. */
export function withGapsNamed(names: readonly string[], named: number): string[] {
  const isSingle = names.slice(0, named).filter((name) => name === '').length < 2;
  return names.map((name, at) => (name === '' && (at >= named || !isSingle) ? `_c${at}` : name));
}

/**
 * The second `a` becomes `a_2`. It stays `a` for a type that does not know it by that name, so that
 * a field `a` is ambiguous, and does not quietly take the first.
 */
export function withRepeatsNamed(
  names: readonly string[],
  target?: StructTarget,
): readonly string[] {
  if (new Set(names).size === names.length) return names;
  const taken = new Set(names.map(looseName));
  const counts = new Map<string, number>();
  const distinct = names.map((name) => {
    let count = (counts.get(name) ?? 0) + 1;
    while (count > 1 && taken.has(looseName(`${name}_${count}`))) count++;
    counts.set(name, count);
    taken.add(looseName(`${name}_${count}`));
    return count === 1 ? name : `${name}_${count}`;
  });
  if (!target) return distinct;
  const owners = fieldsOfColumns(target, distinct);
  return distinct.map((name, at) => (owners[at] === undefined ? names[at] : name));
}

/** Whether each row has one cell more than the header, and a first cell of its own, as R writes them. */
export function mayHaveRowNames(records: Records, width: number, rows: readonly number[]): boolean {
  const names = new Set(rows.map((row) => records.cellText(records.firstCells[row])));
  return (
    rows.every((row) => records.width(row) === width + 1) &&
    rows.some((row) => !records.isBlank(row, width)) &&
    names.size === rows.length &&
    !names.has('')
  );
}

/** Whether such rows are R's, and not ones with a stray separator or a last column without a name. */
export function showsRowNames(
  records: Records,
  rows: readonly number[],
  target?: StructTarget,
): boolean {
  if (rows.every((row) => records.isQuoted(records.firstCells[row]))) return true;
  // A tab is never part of a value. A type that fits the header as it stands needs more proof.
  const isTab = records.syntax.separator[0] === '\t';
  if (isTab && (target?.fields.some(({ names }) => names[0] === '') ?? true)) return true;

  const table = rows.map((row) => records.cellTexts(row));
  const isMatrix = table.every(
    ([name, ...values]) =>
      !FIGURE.test(name) &&
      values.every((text) => NULL_WORD.test(text) || plainNumber(text, '.') !== undefined),
  );
  // `bolt,1,50` may be a name and a price.
  const isSplitNumber = (_: string, at: number): boolean =>
    table.every((cells) => /^-?\d+,\d+(\.\d+)?$/.test(cells.slice(at, at + 2).join()));
  return isMatrix && (records.syntax.separator[0] !== ',' || !table[0].some(isSplitNumber));
}
