import { Fault, createBatch, type Column } from '#encoder';
import { fieldsOfColumns, isAtomTarget, nullableField, typeOfTarget } from '#schema';
import type { StructTarget, StructType, Target, TargetField } from '#schema';
import { cellParser } from '../json/values.js';
import type { FormatInput, FormatReader, ReadBatch, RowFault } from '../format.js';
import { atomBuilder, type AtomBuilder } from '../builders/atoms.js';
import { NULL } from '../builders/builder.js';
import { structColumn } from '../column-ops.js';
import type { FormatReadOptions } from '../options.js';
import { parseAtom } from '../text/parse.js';
import { Locale, NULL_WORD, Spelling } from '../text/spelling.js';
import { hasBytesAt, utf8 } from '../text/window.js';
import { detectConventions } from './detect/conventions.js';
import { detectDialect, hasHeader } from './detect/dialect.js';
import { cellAt, rowsOf, type BlankRule } from './rows.js';
import { QUOTE, recordsOf, type Records } from './tokenize.js';
import { isFreeText } from './write.js';

/** Opens CSV in UTF-8. Each column is given the type of the field that will read it. */
export async function openCsv(
  input: FormatInput,
  target: StructTarget,
  given: FormatReadOptions,
): Promise<FormatReader | undefined> {
  const [window, options] = [input.text(), { ...given, warn: input.warn }];
  const dialect = await detectDialect(window, options, input.extension, target);
  if (!dialect) return undefined;

  const locale = new Locale(options);
  const names = dialect.names.slice(0, dialect.width);
  // For each column, the field that reads it.
  const fields = fieldsOfColumns(target, names).map((at) =>
    at === undefined ? undefined : target.fields[at],
  );
  const targets = fields.map((field): Target => field?.target ?? { kind: 'string' });
  const schema: StructType = {
    kind: 'struct',
    fields: names.map((name, at) => nullableField(name, typeOfTarget(targets[at]))),
  };
  const readers = fields.map(
    (field, index) => field && columnReader(field, index, locale, options),
  );
  const spelt = readers.flatMap((one) => (one?.spelling ? { ...one, spelling: one.spelling } : []));
  const mayBeNull = fields.every((field) => field?.nullable ?? true);
  const rule = blankRule(targets, mayBeNull, options);

  const batches = async function* (): AsyncGenerator<ReadBatch> {
    for await (const records of recordsOf(window, dialect, dialect.firstLine)) {
      await detectConventions(spelt, records, window, dialect, options.warn);
      const { rows, faults } = rowsOf(records, dialect, rule, options);
      const columns = readers.map(
        (one): Column =>
          one?.read(records, rows, faults) ?? { layout: 'null', length: rows.length },
      );
      const struct = structColumn(rows.length, (at) => columns[at]);
      yield {
        batch: createBatch(schema, struct),
        faults: new Map([...faults].sort(([a], [b]) => a - b)),
        locate: (row) => ({ line: records.lines[rows[row]], text: records.recordText(rows[row]) }),
      };
    }
  };
  return { schema, batches };
}

/** A row of nulls is written with `""` in a column that is not text. Without one, it is blank. */
export function blankRule(
  columns: readonly Target[],
  mayBeNull: boolean,
  options: FormatReadOptions,
): BlankRule {
  const { nullValue } = options;
  const keeps =
    mayBeNull && (nullValue === undefined ? columns.every(isFreeText) : nullValue === '');
  return {
    keepsEmptyLines: keeps && columns.length <= 1,
    keepsEmptyCells: keeps || !hasHeader(options),
    isGuess: mayBeNull && nullValue === undefined,
  };
}

interface CsvColumn {
  readonly index: number;
  readonly label: TargetField['label'];
  /** Absent for a nested type, whose cells hold JSON. */
  readonly spelling: Spelling | undefined;
  /** A cell that does not fit becomes a null, and is added to `faults`. */
  read(records: Records, rows: Int32Array, faults: Map<number, RowFault>): Column;
}

function columnReader(
  { label, target }: TargetField,
  index: number,
  locale: Locale,
  options: FormatReadOptions,
): CsvColumn {
  const spelling = isAtomTarget(target) ? new Spelling(target, locale) : undefined;
  const read: CsvColumn['read'] = (records, rows, faults) => {
    const atoms = spelling && atomBuilder(spelling.type, spelling.isUtc);
    const nested = atoms ? undefined : cellParser(target, locale);
    const builder = atoms ?? nested?.builder;
    if (!builder) throw new Error('rowsmith bug: a column has no builder');
    builder.reserve(rows.length);
    builder.states.fill(NULL);

    const scanner = spelling?.allowsScan ? atoms : undefined;
    const nullValue = utf8(options.nullValue ?? '');
    const next = (from: number): number =>
      scanCells(records, rows, from, index, scanner, nullValue);
    for (let row = next(0); row < rows.length; row = next(row + 1)) {
      const cell = cellAt(records, rows[row], index);
      try {
        const text = records.cellText(cell);
        const plain = spelling?.plain(text) ?? null;
        if (spelling && plain !== null) atoms?.set(row, parseAtom(spelling.type, plain));
        else if (nested && !NULL_WORD.test(text.trim())) nested.read(row, records.content(cell));
      } catch (thrown) {
        if (!(thrown instanceof Fault)) throw thrown;
        const found: RowFault = faults.get(row) ?? { issues: [] };
        found.issues.push(...thrown.issues.map((one) => ({ ...one, path: [label, ...one.path] })));
        faults.set(row, found);
      }
    }
    return builder.finish(rows.length);
  };
  return { index, label, spelling, read };
}

/** Reads a column's nulls and plain cells from row `from` on, and gives the first row that has another. */
function scanCells(
  records: Records,
  rows: Int32Array,
  from: number,
  column: number,
  scanner: AtomBuilder | undefined,
  nullValue: Uint8Array,
): number {
  const { bytes, starts, ends } = records;
  let row = from;
  for (; row < rows.length; row++) {
    const cell = cellAt(records, rows[row], column);
    if (cell < 0) continue;
    const start = starts[cell];
    const end = ends[cell];
    if (start === end || (end - start === nullValue.length && hasBytesAt(bytes, start, nullValue)))
      continue;
    if (!scanner) break;
    if (bytes[start] !== QUOTE) {
      if (!scanner.scan(row, bytes, start, end)) break;
    } else {
      const content = records.content(cell);
      if (!scanner.scan(row, content, 0, content.length)) break;
    }
  }
  return row;
}
