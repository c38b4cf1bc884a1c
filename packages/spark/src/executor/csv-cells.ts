import { columnsOf, withLayout, type Batch } from '#encoder';
import { ValueError, type PathSegment } from '#errors';
import { csvText, isFreeText, isValid } from '#formats';
import type { StructTarget } from '#schema';

export interface CsvCells {
  readonly nullValue: string;
  /** The columns that become folders. */
  readonly keys: readonly number[];
}

/** Each cell as `writeRows` spells it, for Spark to quote. */
export function cellTexts(
  batch: Batch,
  { fields }: StructTarget,
  { nullValue, keys }: CsvCells,
): (string | null)[][] {
  const { child } = withLayout(columnsOf(batch), 'struct');
  const writers = fields.map(({ target, label }, at) => {
    const column = child(at);
    const write = csvText(target, column);
    return (row: number): string | null => {
      const text = isValid(column, row) ? write(row) : null;
      if (text !== nullValue || text === '') return text;
      throw unwritable(label, 'it is spelt as nullValue is, and Spark would not quote it');
    };
  });

  // Bare separators would be taken for a blank row. Where a column is not text, `""` is null too.
  const own = [...fields.keys()].filter((at) => !keys.includes(at));
  const marked = own.find((at) => !isFreeText(fields[at].target));
  return Array.from({ length: batch.length }, (_, row) => {
    const cells = writers.map((write) => write(row));
    if (own.some((at) => cells[at] !== null) || nullValue !== '') return cells;
    if (marked !== undefined) cells[marked] = '';
    else if (own.length === 1)
      throw unwritable(
        fields[cells.indexOf(null)].label,
        'a lone null is a blank line, which Spark would drop',
      );
    return cells;
  });
}

function unwritable(label: PathSegment, message: string): ValueError {
  const remedies = ['Set nullValue to a text that no cell holds.'];
  return new ValueError(
    'a row cannot be written as CSV',
    [{ code: 'invalid_value', path: [label], message }],
    { remedies },
  );
}
