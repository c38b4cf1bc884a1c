import { fieldsOfColumns, type StructTarget } from '#schema';
import type { TextOptions } from '../source.js';
import { MAX_RECORD_SIZE, Window, textAt, utf8 } from '../text/window.js';
import { SPACE, recordsOf, tokenize, type Dialect, type Records } from './tokenize.js';

/** How a file is written, and where its table starts. */
export interface Layout {
  readonly dialect: Dialect;
  readonly names: readonly string[];
  /** How many cells of a row hold data. Any after those come of trailing separators. */
  readonly width: number;
  /** How many cells a row may have. */
  readonly mostCells: number;
  readonly firstLine: number;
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
  const hint = /^"?sep=([^\r\n])"?[,;]*(?:\r\n?|\n)/i.exec(
    textAt(window.bytes, 0, Math.min(256, window.bytes.length)),
  );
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

  const hasHeader = options.header ?? true;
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

  const dialect = { ...best.records.dialect, skipsSpaces: hasSpacedCells(best) };
  const before = best.header < 0 ? Number(hasHeader) : hasHeader ? best.header + 1 : 0;
  const records = sample(dialect, Math.max(before, 1));
  const names =
    best.header < 0 && hasHeader
      ? []
      : namesOf(hasHeader ? records : best.records, best.header, hasHeader, target);
  const width = names.findLastIndex((name) => name !== '') + 1;
  // A trailing separator on the first row shows a habit. On a later one alone, it is a slip.
  const first = best.rows.at(0);
  const habit =
    first !== undefined && best.records.isBlank(first, names.length)
      ? best.records.width(first)
      : 0;
  if (before > 0) await window.advance(records.consumed);
  return {
    dialect,
    names: withGapsNamed(names, width),
    width,
    mostCells: Math.max(names.length, habit),
    firstLine: records.lines[before],
  };
}

/** The separator and the header of a file that rows are to be added to. */
export async function csvHeaderOf(
  chunks: AsyncIterable<Uint8Array>,
  options: TextOptions,
  preferred: string,
): Promise<{ sep: string; names: readonly string[] } | undefined> {
  const layout = await findLayout(new Window(chunks), options, preferred);
  const separator = layout?.dialect.separator;
  return (
    layout && separator && { sep: textAt(separator, 0, separator.length), names: layout.names }
  );
}

function filledRecords(records: Records): number[] {
  return Array.from({ length: records.count }, (_, at) => at).filter((at) => !records.isBlank(at));
}

function filledCells(records: Records, record: number): number {
  return records.cellTexts(record).filter((text) => text.trim() !== '').length;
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

/** Several columns without a name would be repeats, so they get the names that Spark gives them. */
function withGapsNamed(names: readonly string[], width: number): readonly string[] {
  if (names.slice(0, width).filter((name) => name === '').length < 2) return names;
  return names.map((name, at) => (name === '' && at < width ? `_c${at}` : name));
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

/** The first record that is no title: a title has one filled cell, or far fewer than what follows. */
function likelyHeader(records: Records, filled: readonly number[]): number {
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
  const header = filled.find(isHeader);
  // A row of numbers is data, so what stands above it was no title.
  const isData =
    header !== undefined && records.cellTexts(header).every((text) => /^[-+\d., ]*$/.test(text));
  return (isData ? undefined : header) ?? filled.at(0) ?? -1;
}

/** Whether a space follows each separator. Some writers leave it out before a quote, or an empty cell. */
function hasSpacedCells({ records, header, rows }: Reading): boolean {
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
    rows.every((row) => laterCells(row).slice(0, 1).every(agrees))
  );
}
