import type { TextOptions } from '../source.js';
import type { TextTable } from '../text/infer.js';
import { Window } from '../text/window.js';
import { findLayout } from './layout.js';
import { blankRule } from './read.js';
import { cellAt, rowsOf } from './rows.js';
import { recordsOf } from './tokenize.js';

/** Shows every cell of a file to `table`. */
export async function observeCsv(
  chunks: AsyncIterable<Uint8Array>,
  table: TextTable,
  options: TextOptions,
  preferredSeparator: string,
): Promise<void> {
  const window = new Window(chunks);
  const layout = await findLayout(window, options, preferredSeparator);
  if (!layout) return;
  const names = layout.names.slice(0, layout.width);
  const columns = table.open(names, layout.dialect.separator[0] === 0x3b);
  // Until the types are known, only a file without a header can show a row of nulls.
  const rule = blankRule([], false, options);
  for await (const records of recordsOf(window, layout.dialect, layout.firstLine)) {
    const { rows, faults } = rowsOf(records, layout, rule);
    columns.forEach((column, index) => {
      rows.forEach((record, row) => {
        if (faults.has(row)) return;
        const cell = cellAt(records, record, index);
        const isQuoted = records.isQuoted(cell);
        const isEmpty = records.starts[cell] === records.ends[cell];
        const text =
          isEmpty || (column.isText && options.nullValue === undefined)
            ? ''
            : records.cellText(cell);
        column.add(isEmpty || (!isQuoted && text === options.nullValue) ? null : text);
      });
    });
  }
}
