import type { FormatInput, Inference } from '../format.js';
import type { FormatReadOptions } from '../options.js';
import { cellKeysOf, cleaned, cleanerOf, inferredText, nullValuesOf } from '../text/cleaning.js';
import { detectDialect } from './detect/dialect.js';
import { blankRule } from './read.js';
import { cellAt, filledWidth, isRow, rowFaultOf, warnOfStrayQuotes } from './rows.js';
import { recordsOf } from './tokenize.js';

export async function inferCsv(
  input: FormatInput,
  { cells: table }: Pick<Inference, 'cells'>,
  given: FormatReadOptions,
): Promise<void> {
  const [window, options] = [input.text(), { ...given, warn: input.warn }];
  const dialect = await detectDialect(window, options, input.extension);
  if (!dialect) return;
  const names = dialect.names.slice(0, dialect.width);
  const columns = table.open(names, dialect.separator[0], options.warn);
  // Until the types are known, only the options can show a row of nulls.
  const texts = names.map(() => ({ kind: 'string' }) as const);
  const nullValues = nullValuesOf(options);
  const rule = blankRule(texts, nullValues.includes(''), options);
  const cleaners = cellKeysOf(options, dialect.names).map((key) =>
    key === undefined ? key : cleanerOf(options, key),
  );
  for await (const records of recordsOf(window, dialect, dialect.firstLine)) {
    const rows: number[] = [];
    for (let record = 0; record < records.count; record++) {
      if (
        isRow(records, record, dialect, rule, options.warn) &&
        !rowFaultOf(records, record, dialect)
      )
        rows.push(record);
    }
    warnOfStrayQuotes(records, options);
    // A last column without a name may have its first value far down.
    for (let row = 0; row < rows.length && columns.length < dialect.names.length; row++) {
      if (records.isBlank(rows[row], columns.length)) continue;
      const late = dialect.names.slice(columns.length, filledWidth(records, rows[row]));
      columns.push(...late.map((name) => table.openLate(name)));
    }
    columns.forEach((column, index) => {
      const clean = cleaners[index];
      const textOf = (cell: number, line: number): string | null => {
        if (cell < 0 || records.starts[cell] === records.ends[cell]) return null;
        if (column.isText && nullValues.length === 0 && !clean) return '';
        const text = records.cellText(cell);
        if (nullValues.includes(text) && !records.isQuoted(cell)) return null;
        if (!clean) return text;
        const result = cleaned(clean, text, () => records.content(cell));
        return inferredText(result, column.name, line, options);
      };
      for (const record of rows) {
        const line = records.lines[record];
        column.add(textOf(cellAt(records, record, index), line), line);
      }
    });
  }
}
