import { columnsOf, withLayout, type Batch } from '#encoder';
import { ValueError } from '#errors';
import { isValid, jsonWriter, textReader } from '#formats';
import { isAtomTarget, isText, type StructTarget } from '#schema';

export interface CsvCells {
  readonly nullValue: string;
  /** The columns that become folders. */
  readonly keys: readonly number[];
}

/** Each cell as `writeRows` spells it, for Spark to quote. */
export function cellTexts(batch: Batch, { fields }: StructTarget, { nullValue, keys }: CsvCells): (string | null)[][] {
  const { child } = withLayout(columnsOf(batch), 'struct');
  const writers = fields.map(({ target, label }, at) => {
    const column = child(at);
    const write = isAtomTarget(target) ? textReader(target, column) : jsonWriter(target, column);
    return (row: number): string | null => {
      const text = isValid(column, row) ? write(row) : null;
      if (text !== nullValue || text === '') return text;
      const message = 'it is spelt as nullValue is, and Spark would not quote it; choose another nullValue';
      throw new ValueError('a row cannot be written as CSV', [{ code: 'invalid_value', path: [label], message }]);
    };
  });

  // Bare separators would be taken for a blank row. Where a column is not text, `""` is null too.
  const marked = fields.findIndex(({ target }, at) => !keys.includes(at) && !(isAtomTarget(target) && (isText(target) || target.kind === 'binary')));
  return Array.from({ length: batch.length }, (_, row) => {
    const cells = writers.map((write) => write(row));
    if (marked >= 0 && cells.every((cell, at) => cell === null || keys.includes(at))) cells[marked] = '';
    return cells;
  });
}
