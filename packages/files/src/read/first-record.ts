import { columnsOf, createBatch, withLayout, type EncoderCore } from '#encoder';
import { structColumn } from '#formats';
import { formatOfFile } from '../names.js';
import type { ReadOptions } from '../options.js';
import { inOrder } from './ahead.js';
import { bindPart } from './bound-part.js';
import { fromInput, type InputOptions } from './input.js';
import type { Part } from './parts.js';
import { valuesOf } from './read.js';

/** The parts of which only a record can show that they do not fit, if that would stop the read. */
export function withFirstRecords<P extends { readonly file: string }>(
  parts: readonly P[],
  options: ReadOptions,
): P[] {
  if ((options.mode ?? 'failfast') !== 'failfast') return [];
  return parts.filter(({ file }) => formatOfFile(file, options)?.readOptions?.includes('records'));
}

/** JSON has no header for `checkParts` to bind. This throws what the read would of each first record. */
export async function checkFirstRecords<T>(
  parts: readonly Part[],
  core: EncoderCore<T>,
  options: InputOptions,
): Promise<void> {
  const quietly = { ...options, onBytes: undefined, onWarning: () => undefined };
  await inOrder(parts, (part) =>
    fromInput(part, quietly, async (input) => {
      const opened = await bindPart(part, input, core, quietly);
      if (!opened) return;
      for await (const read of opened.batches) {
        const { length, child } = withLayout(columnsOf(read.batch), 'struct');
        if (length === 0) continue;
        const batch = createBatch(read.batch.schema, structColumn(1, child));
        const place = { file: part.file, firstRow: 0 };
        await valuesOf({ ...read, batch }, opened, core, quietly, place).next();
        return;
      }
    }),
  );
}
