import { fieldsOfColumns, type StructTarget } from '#schema';
import type { TextOptions } from '../source.js';
import { MAX_RECORD_SIZE, Window, textAt, utf8 } from '../text/window.js';
import { filledWidth } from './rows.js';
import { filledCells, likelyHeader } from './titles.js';
import { SPACE, recordsOf, tokenize, type Dialect, type Records } from './tokenize.js';

/** How a file is written, and where its table starts. */
export interface Layout {
  readonly dialect: Dialect;
  readonly names: readonly string[];
  /** How many cells of a row hold data. Any after those come of trailing separators. */
  readonly width: number;
  /** How many cells a row must have, may fill, and may have. */
  readonly leastCells: number;
  readonly mostFilled: number;
  readonly mostCells: number;
  readonly firstLine: number;
  /** The header's line, if text above it was taken for a title. */
  readonly lineBelowTitle: number | undefined;
}

const SEPARATORS = [',', ';', '\t', '|'];

/** The header is looked for among this many records, and this many more show the table's width. */
const SAMPLE_SIZE = 100;

/** One way to read the start of a file. */
interface Reading {
  readonly records: Records;
  /** The header's record, and those after it that are not blank. */
  readonly header: number;
  readonly rows: readonly number[];
  /** How many of the wanted columns the header has. */
  readonly found: number;
  /** How many rows are as wide as the header, if it has several cells. */
  readonly agreement: number;
}

/** Works out the layout, and moves the window to the first row. An empty file has none. */
export async function findLayout(
  window: Window,
  options: TextOptions,
  preferred: string,
  target?: StructTarget,
): Promise<Layout | undefined> {
  await window.advance(0);
  const hasHeader = options.header ?? true;
  const hint = separatorHint(window.bytes, hasHeader, target);
  if (hint) await window.advance(utf8(hint[0]).length);
  const firstLine = hint ? 2 : 1;
  const given = options.sep ?? hint?.[1];
  const separators = given === undefined ? [...new Set([preferred, ...SEPARATORS])] : [given];
  const escape = options.escape?.charCodeAt(0);
  const dialects = separators.map((one): Dialect => ({
    separator: utf8(one),
    escape,
    skipsSpaces: false,
  }));

  const sample = (dialect: Dialect, most = SAMPLE_SIZE): Records =>
    tokenize(window.bytes, window.isLast, dialect, firstLine, most);
  const hasContent = (records: Records): boolean =>
    records.count >= SAMPLE_SIZE || filledRecords(records).length > 1;
  while (
    !window.isLast &&
    window.bytes.length <= MAX_RECORD_SIZE &&
    !dialects.some((one) => hasContent(sample(one)))
  ) {
    await window.advance(0);
  }

  const [best] = dialects
    .map((dialect) => readingOf(sample(dialect), hasHeader, target))
    .sort((a, b) => b.found - a.found || b.agreement - a.agreement);
  if (best.header < 0) {
    // Nothing but blank lines, or else a first record that does not end, for which this throws.
    if (best.records.consumed < window.bytes.length && best.records.count < SAMPLE_SIZE) {
      const all = recordsOf(window, best.records.dialect, firstLine);
      while (!(await all.next()).done);
    }
    const mayHaveRows = target !== undefined && (!hasHeader || target.fields.length === 0);
    if (window.bytes.length === 0 || !mayHaveRows) return undefined;
  }

  const dialect = { ...best.records.dialect, skipsSpaces: hasSpacedCells(best, hasHeader) };
  const before = best.header < 0 ? Number(hasHeader) : hasHeader ? best.header + 1 : 0;
  const records = sample(dialect, Math.max(before, 1));
  const written =
    best.header < 0 && hasHeader
      ? []
      : namesOf(hasHeader ? records : best.records, best.header, hasHeader, target);
  const leastCells = written.findLastIndex((name) => name !== '') + 1;
  const names = withGapsNamed(written, leastCells);
  // A last column without a name counts if a field reads it, or if it holds a value.
  const read = target && !target.byPosition ? fieldsOfColumns(target, names) : [];
  const seen = leastCells < names.length ? sample(dialect) : undefined;
  const width = Math.max(
    leastCells,
    read.findLastIndex((field) => field !== undefined) + 1,
    ...(seen
      ? filledRecords(seen)
          .filter((row) => row >= before)
          .map((row) => Math.min(names.length, filledWidth(seen, row)))
      : []),
  );
  // A trailing separator on the first row shows a habit. On a later one alone, it is a slip.
  const first = best.rows.at(0);
  const habit =
    first !== undefined && best.records.isBlank(first, names.length)
      ? best.records.width(first)
      : 0;
  if (before > 0) await window.advance(records.consumed);
  return {
    dialect,
    names,
    width,
    leastCells,
    mostFilled: options.unused === 'error' ? width : names.length,
    mostCells: Math.max(names.length, habit),
    firstLine: records.lines[before],
    lineBelowTitle:
      filledRecords(best.records)[0] < best.header ? records.lines[best.header] : undefined,
  };
}

/** Excel's `sep=` line. In quotes it may as well be a value, or a column's name. */
function separatorHint(
  bytes: Uint8Array,
  hasHeader: boolean,
  target?: StructTarget,
): RegExpExecArray | null {
  const hint = /^"?sep=([^\r\n])"?[,;]*(?:\r\n?|\n)/i.exec(
    textAt(bytes, 0, Math.min(256, bytes.length)),
  );
  if (!hint?.[0].startsWith('"')) return hint;
  const isName = target?.fields.some(({ names }) => hint[0].startsWith(`"${names[0]}"`));
  return hasHeader && !isName ? hint : null;
}

function filledRecords(records: Records): number[] {
  return Array.from({ length: records.count }, (_, at) => at).filter((at) => !records.isBlank(at));
}

function namesOf(
  records: Records,
  header: number,
  hasHeader: boolean,
  target?: StructTarget,
): string[] {
  if (hasHeader)
    return records
      .cellTexts(header)
      .map((name, at) => (records.isQuoted(records.firstCells[header] + at) ? name : name.trim()));
  return (
    target?.fields.map(({ names }) => names[0]) ??
    records.cellTexts(header).map((_, at) => `_c${at}`)
  );
}

/** Columns without a name get those that Spark gives them, but for a single one among named ones. */
function withGapsNamed(names: readonly string[], named: number): readonly string[] {
  const isSingle = names.slice(0, named).filter((name) => name === '').length < 2;
  return names.map((name, at) => (name === '' && (at >= named || !isSingle) ? `_c${at}` : name));
}

function readingOf(records: Records, hasHeader: boolean, target?: StructTarget): Reading {
  const filled = filledRecords(records);
  const foundIn = (record: number): number => {
    if (!target || target.byPosition) return 0;
    if (!hasHeader) return Number(records.width(record) === target.fields.length);
    return new Set(
      fieldsOfColumns(target, records.cellTexts(record)).filter((at) => at !== undefined),
    ).size;
  };

  let header = hasHeader ? likelyHeader(records, filled) : (filled.at(0) ?? -1);
  let found = header < 0 ? 0 : foundIn(header);
  // A row of data can hold a field's name by chance, so only one that has all that is needed wins.
  const needed = Math.max(
    1,
    target?.fields.filter(({ mayBeMissing }) => !mayBeMissing).length ?? 0,
  );
  if (hasHeader && found < needed) {
    // One name alone may be chance, unless nothing above it looks like a row of the same table.
    const isSure = (record: number, at: number): boolean =>
      foundIn(record) > 1 ||
      filled
        .slice(0, at)
        .every((above) => filledCells(records, above) < filledCells(records, record));
    const complete = filled.find(
      (record, at) =>
        (found === 0 || record < header) && foundIn(record) >= needed && isSure(record, at),
    );
    if (complete !== undefined) [header, found] = [complete, foundIn(complete)];
  }

  const rows = filled.filter((record) => record > header || !hasHeader);
  const width = header < 0 ? 0 : records.width(header);
  const agreeing = rows.filter((row) => records.width(row) >= width && records.isBlank(row, width));
  return {
    records,
    header,
    rows,
    found,
    agreement: width > 1 ? (agreeing.length + 1) * (1 + width / 1e6) : 0,
  };
}

/** Whether a space follows each separator. Some writers leave it out before a quote, or an empty cell. */
function hasSpacedCells({ records, header, rows }: Reading, hasHeader: boolean): boolean {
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
