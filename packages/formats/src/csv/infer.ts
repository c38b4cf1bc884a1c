import type { FormatInput, Inference } from '../format.js';
import type { FormatReadOptions } from '../options.js';
import { detectDialect } from './detect/dialect.js';
import { blankRule } from './read.js';
import { cellAt, filledWidth, rowsOf } from './rows.js';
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
  const rule = blankRule(texts, options.nullValue === '', options);
  for await (const records of recordsOf(window, dialect, dialect.firstLine)) {
    const { rows, faults } = rowsOf(records, dialect, rule, options);
    // A last column without a name may have its first value far down.
    for (let row = 0; row < rows.length && columns.length < dialect.names.length; row++) {
      if (faults.has(row) || records.isBlank(rows[row], columns.length)) continue;
      const late = dialect.names.slice(columns.length, filledWidth(records, rows[row]));
      columns.push(...late.map((name) => table.openLate(name)));
    }
    columns.forEach((column, index) => {
      rows.forEach((record, row) => {
        if (faults.has(row)) return;
        const cell = cellAt(records, record, index);
        if (cell < 0) return column.add(null, 0);
        const isQuoted = records.isQuoted(cell);
        const isEmpty = records.starts[cell] === records.ends[cell];
        const text =
          isEmpty || (column.isText && options.nullValue === undefined)
            ? ''
            : records.cellText(cell);
        column.add(
          isEmpty || (!isQuoted && text === options.nullValue) ? null : text,
          records.lines[record],
        );
      });
    });
  }
}
