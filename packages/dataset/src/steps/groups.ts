import { columnsOf, createBatch, withLayout } from '#encoder';
import type { Batch, EncoderCore } from '#encoder';
import { structColumn } from '#formats';
import { withSchema } from '../plan/physical.js';
import { cellsOf } from './rows.js';

export type Group = [key: unknown, values: unknown[]];

/** Cuts rows into runs that share their last column, and gives those that each batch completes. */
export async function* groupsOf(
  batches: AsyncIterable<Batch>,
  rows: EncoderCore<unknown>,
  keys: EncoderCore<unknown>,
): AsyncGenerator<Group[]> {
  const [boundRows, boundKeys] = [rows, keys].map((core) => core.bind(core.schema));
  let open: { cell: unknown; group: Group } | undefined;
  let firstRow = 0;
  for await (const batch of batches) {
    const column = withLayout(columnsOf(batch), 'struct').child(rows.schema.fields.length);
    const cellAt = cellsOf(batch, rows.schema.fields.length);
    const [values, records]: unknown[][] = [[], []];
    boundRows.readInto(values, withSchema(batch, rows.schema), firstRow);
    const keyColumns = structColumn(batch.length, () => column);
    boundKeys.readInto(records, createBatch(keys.schema, keyColumns), firstRow);
    firstRow += batch.length;

    const complete: Group[] = [];
    values.forEach((value, at) => {
      const cell = cellAt(at);
      if (!open || !isSameCell(open.cell, cell)) {
        if (open) complete.push(open.group);
        open = { cell, group: [Object.values(records[at] as object)[0], []] };
      }
      open.group[1].push(value);
    });
    yield complete;
  }
  if (open) yield [open.group];
}

function isSameCell(a: unknown, b: unknown): boolean {
  if (a instanceof Uint8Array && b instanceof Uint8Array) return Buffer.compare(a, b) === 0;
  return Object.is(a, b);
}
