import { FormatError, ValueError, type Warn } from '#errors';
import { groupBy } from '#schema';
import { INTEGER_BITS } from '../../builders/atoms.js';
import { NULL_WORD, type Convention, type Spelling } from '../../text/spelling.js';
import { LookAheadLimit, type Window } from '../../text/window.js';
import type { CsvDialect } from './dialect.js';
import type { CsvBatch } from '../batch.js';
import { ColumnCells, hasMark } from '../column.js';
import { cellAt } from '../rows.js';
import { recordsOf, type Records } from '../tokenize.js';

/** How far past a doubtful value the file is searched for one that settles it. */
const LOOK_AHEAD = 64 * 2 ** 20;

interface SpeltColumn {
  readonly cells: ColumnCells;
  readonly spelling: Spelling;
}

interface Doubt {
  readonly text: string;
  readonly slot: number;
}

/**
 * `1,234` and `03/04/2024` each have two readings. Before such a value is read, its column's
 * convention is taken from a value that has only one: in that column, else in another of its kind.
 */
export async function detectConventions(
  batch: CsvBatch,
  consumed: number,
  window: Window,
  dialect: CsvDialect,
  warn: Warn | undefined,
): Promise<void> {
  const columns = batch.cells.flatMap((cells): SpeltColumn[] =>
    cells?.column.spelling ? [{ cells, spelling: cells.column.spelling }] : [],
  );
  for (const column of columns) observeFraction(column);
  const open = columns.filter(
    ({ spelling }) => spelling.family !== 'other' && !spelling.convention,
  );
  const doubts = open.map(observe);

  const families = groupBy(columns, ({ spelling }) => spelling.family);
  // Each is asked once a family, or a wide table would take its width squared.
  const agreement = new Map<string, Convention | undefined>();
  const searched = new Set<string>();

  for (const [at, column] of open.entries()) {
    const { spelling } = column;
    const doubt = doubts[at];
    if (!doubt) continue;
    const { family } = spelling;
    const related = families.get(family) ?? [];
    if (!agreement.has(family)) agreement.set(family, agreed(related));
    const usual = defaultConvention(spelling, doubt.text, dialect);
    // A plain `1.234` is too common to hold a stream up for.
    const isPlain = usual !== undefined && !doubt.text.includes(',');
    if (!isPlain && !(spelling.convention ?? agreement.get(family)) && !searched.has(family)) {
      await lookAhead(related, column, consumed, window, dialect);
      if (!column.spelling.convention) searched.add(family);
      agreement.set(family, agreed(related));
    }
    spelling.convention ??= agreement.get(family);
    spelling.isAssumed = !spelling.convention;
    spelling.convention ??= usual;
    if (spelling.convention) continue;

    const { field, index } = column.cells.column;
    const line = batch.lineOf(doubt.slot);
    const issues = spelling
      .doubt(doubt.text)
      .issues.map((issue) => ({ ...issue, path: [field.label] }));
    const summary = `the file does not show how to read the column ${dialect.names[index]}, on line ${line}`;
    throw new ValueError(summary, issues, { line });
  }

  const numbers = families.get('number') ?? [];
  const assumed = numbers.find(({ spelling }) => spelling.isAssumed);
  if (assumed && agreed(numbers) === ',') {
    const problem = `the column ${dialect.names[assumed.cells.column.index]} is read with decimal points, though a later row of another has a decimal comma`;
    warn?.('decimal_comma', `${problem}; set decimalSeparator`);
  }
}

function agreed(columns: readonly SpeltColumn[]): Convention | undefined {
  const conventions = new Set(
    columns.flatMap(({ spelling }) => (spelling.isAssumed ? [] : (spelling.convention ?? []))),
  );
  return conventions.size === 1 ? [...conventions][0] : undefined;
}

/**
 * `1.234` has a decimal point, except in a file with semicolons, which suggest decimal commas. In a column
 * of whole numbers, `1,234` has a thousands mark, and `1.000` may be one or a thousand.
 */
function defaultConvention(
  { family, type }: Spelling,
  text: string,
  { separator }: CsvDialect,
): Convention | undefined {
  if (family !== 'number' || separator[0] === ';') return undefined;
  return text.includes(type.kind in INTEGER_BITS ? ',' : '.') ? '.' : undefined;
}

/** Sets the column's convention if a cell shows it, and else gives the first cell that needs it. */
function observe({ cells, spelling }: SpeltColumn): Doubt | undefined {
  const { bytes, starts, ends } = cells;
  const mayTell = spelling.family === 'number' ? hasMark : hasNoLeadingYear;
  let doubt: Doubt | undefined;
  for (let cell = 0; cell < cells.count; cell++) {
    if (!cells.column.clean && !mayTell(bytes, starts[cell], ends[cell])) continue;
    const text = cells.textOf(cell);
    if (typeof text !== 'string') continue;
    const shown = spelling.shownBy(text);
    if (shown === 'either') {
      doubt ??= { text, slot: cells.slots[cell] };
    } else if (shown) {
      spelling.convention = shown;
      return undefined;
    }
  }
  return doubt;
}

/** `3.0` as a column's first integer allows such fractions in all of it. Otherwise they are malformed, as in Spark. */
function observeFraction({ cells, spelling }: SpeltColumn): void {
  if (!(spelling.type.kind in INTEGER_BITS)) return;
  for (let cell = 0; cell < cells.count && spelling.hasZeroFractions === undefined; cell++) {
    const text = cells.textOf(cell);
    if (typeof text === 'string' && !NULL_WORD.test(text.trim()))
      spelling.hasZeroFractions = /[.,]0+\)?$/.test(text.trim());
  }
}

/** The same column in the records of a later window. */
function columnIn(records: Records, { cells: { column }, spelling }: SpeltColumn): SpeltColumn {
  const cells = new ColumnCells(column, records.bytes, records.syntax);
  for (let record = 0; record < records.count; record++) {
    const cell = cellAt(records, record, column.index);
    if (cell >= 0) cells.keep(records.starts[cell], records.ends[cell]);
  }
  return { cells, spelling };
}

function hasNoLeadingYear(bytes: Uint8Array, start: number, end: number): boolean {
  return (
    end > start &&
    !(bytes[start + 4] === 0x2d && bytes[start + 7] === 0x2d && bytes[start + 2] >= 0x30)
  );
}

async function lookAhead(
  related: readonly SpeltColumn[],
  { spelling }: SpeltColumn,
  consumed: number,
  window: Window,
  dialect: CsvDialect,
): Promise<void> {
  if (window.isLast) return;
  try {
    for await (const later of recordsOf(window.lookAhead(consumed, LOOK_AHEAD), dialect, 1)) {
      for (const column of related)
        if (!column.spelling.convention) observe(columnIn(later, column));
      if (spelling.convention) return;
    }
  } catch (error) {
    // Broken text is reported when the reading itself gets there.
    const isBrokenText = error instanceof FormatError && error.line !== undefined;
    if (!(error instanceof LookAheadLimit) && !isBrokenText) throw error;
  }
}
