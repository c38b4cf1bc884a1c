import { coreOfType, formatTable, type RowType } from '#dataset';
import type { ConsoleSink, StreamProgress } from './pipeline.js';

/** `values` are a batch's first rows, and one more if it has more. A batch of none is not shown. */
export function printBatch(
  { numRows }: ConsoleSink,
  type: RowType,
  { batch, rowsOut }: StreamProgress,
  values: readonly unknown[],
): void {
  if (rowsOut === 0) return;
  const core = coreOfType(type);
  const rows = values.map((value) => core.toRow(value));
  const count = `${rowsOut} ${rowsOut === 1 ? 'row' : 'rows'}`;
  console.log(`Batch ${batch}, ${count}\n${formatTable(core.schema, rows, numRows)}`);
}
