import { Fault, createBatch, type Column } from '#encoder';
import type { Issue } from '#errors';
import { fieldsOfColumns, isAtomTarget, nullableField, typeOfTarget } from '#schema';
import type { StructTarget, StructType, Target, TargetField } from '#schema';
import { cellParser } from '../json/values.js';
import type { FormatInput, FormatReader, ReadBatch, RowFault } from '../format.js';
import { atomBuilder, type AtomBuilder } from '../builders/atoms.js';
import { NULL } from '../builders/builder.js';
import type { FormatReadOptions } from '../options.js';
import { parseAtom } from '../text/parse.js';
import { Locale, NULL_WORD, Spelling } from '../text/spelling.js';
import { type Window, hasBytesAt, utf8 } from '../text/window.js';
import { detectConventions } from './detect/conventions.js';
import { detectDialect, hasHeader, type CsvDialect } from './detect/dialect.js';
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
  return dialect && new CsvReader(window, dialect, target, options);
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

class CsvReader implements FormatReader {
  readonly schema: StructType;
  readonly #window: Window;
  readonly #dialect: CsvDialect;
  readonly #options: FormatReadOptions;
  readonly #locale: Locale;
  /** For each column, the field that reads it. */
  readonly #fields: (TargetField | undefined)[];
  readonly #spellings: (Spelling | undefined)[];

  constructor(
    window: Window,
    dialect: CsvDialect,
    target: StructTarget,
    options: FormatReadOptions,
  ) {
    const names = dialect.names.slice(0, dialect.width);
    this.#window = window;
    this.#dialect = dialect;
    this.#options = options;
    this.#locale = new Locale(options);
    this.#fields = fieldsOfColumns(target, names).map((at) =>
      at === undefined ? undefined : target.fields[at],
    );
    this.#spellings = this.#fields.map((field) =>
      field && isAtomTarget(field.target) ? new Spelling(field.target, this.#locale) : undefined,
    );
    const types = this.#fields.map((field) => typeOfTarget(field?.target ?? { kind: 'string' }));
    this.schema = {
      kind: 'struct',
      fields: names.map((name, at) => nullableField(name, types[at])),
    };
  }

  async *batches(): AsyncGenerator<ReadBatch> {
    const [window, dialect, fields] = [this.#window, this.#dialect, this.#fields];
    const spelt = this.#spellings.flatMap((spelling, index) =>
      spelling ? [{ index, spelling, label: fields[index]?.label ?? index }] : [],
    );
    const rule = blankRule(
      fields.map((field) => field?.target ?? { kind: 'string' }),
      fields.every((field) => field?.nullable ?? true),
      this.#options,
    );

    for await (const records of recordsOf(window, dialect, dialect.firstLine)) {
      await detectConventions(spelt, records, window, dialect, this.#options.warn);
      const { rows, faults } = rowsOf(records, dialect, rule, this.#options);
      const columns = fields.map((field, index): Column => {
        if (!field) return { layout: 'null', length: rows.length };
        return this.#column(records, rows, index, field.target, (row, issues) => {
          const found: RowFault = faults.get(row) ?? { issues: [] };
          found.issues.push(
            ...issues.map((issue) => ({ ...issue, path: [field.label, ...issue.path] })),
          );
          faults.set(row, found);
        });
      });
      yield {
        batch: createBatch(this.schema, {
          layout: 'struct',
          length: rows.length,
          child: (at) => columns[at],
        }),
        faults: new Map([...faults].sort(([a], [b]) => a - b)),
        locate: (row) => ({ line: records.lines[rows[row]], text: records.recordText(rows[row]) }),
      };
    }
  }

  #column(
    records: Records,
    rows: Int32Array,
    index: number,
    target: Target,
    report: (row: number, issues: readonly Issue[]) => void,
  ): Column {
    const spelling = this.#spellings[index];
    const atoms = spelling && atomBuilder(spelling.type, spelling.isUtc);
    const nested = atoms ? undefined : cellParser(target, this.#locale);
    const builder = atoms ?? nested?.builder;
    if (!builder) throw new Error('rowsmith bug: a column has no builder');
    builder.reserve(rows.length);
    builder.states.fill(NULL);

    const scanner = spelling?.allowsScan ? atoms : undefined;
    const nullValue = utf8(this.#options.nullValue ?? '');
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
        report(row, thrown.issues);
      }
    }
    return builder.finish(rows.length);
  }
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
