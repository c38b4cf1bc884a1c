import type { TextOptions } from '../source.js';
import type { TextTable } from '../text/infer.js';
import type { Window } from '../text/window.js';
import { findLayout } from './layout.js';
import { blankRule } from './read.js';
import { cellAt, filledWidth, rowsOf } from './rows.js';
import { recordsOf } from './tokenize.js';

/** Shows every cell of a file to `table`. */
export async function observeCsv(
  window: Window,
  table: TextTable,
  options: TextOptions,
  preferredSeparator: string,
): Promise<void> {
  const layout = await findLayout(window, options, preferredSeparator);
  if (!layout) return;
  const names = layout.names.slice(0, layout.width);
  const columns = table.open(names, String.fromCharCode(layout.dialect.separator[0]), options.warn);
  // Until the types are known, only the options can show a row of nulls.
  const texts = names.map(() => ({ kind: 'string' }) as const);
  const rule = blankRule(texts, options.nullValue === '', options);
  for await (const records of recordsOf(window, layout.dialect, layout.firstLine)) {
    const { rows, faults } = rowsOf(records, layout, rule, options);
    // A last column without a name may have its first value far down.
    for (let row = 0; row < rows.length && columns.length < layout.names.length; row++) {
      if (faults.has(row) || records.isBlank(rows[row], columns.length)) continue;
      const late = layout.names.slice(columns.length, filledWidth(records, rows[row]));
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
