import { columnsOf, coreOf, createBatch, createEncoder, withLayout } from '#encoder';
import type { Batch, Column, EncoderCore } from '#encoder';
import { readColumns, type ReadOptions, type StoredPart } from '#files';
import { structColumn } from '#formats';

/** `readColumns`, for files that have been bound. The fields that are not `wanted` are null, and are not fetched. */
export async function* readSomeColumns(
  parts: readonly StoredPart[],
  core: EncoderCore<unknown>,
  wanted: ReadonlySet<number>,
  options: ReadOptions,
): AsyncGenerator<Batch, void> {
  const { name, shape, schema } = core;
  if (shape.kind !== 'struct' || wanted.size === shape.fields.length) {
    yield* readColumns(parts, core, options);
    return;
  }
  const kept = [...shape.fields.keys()].filter((at) => wanted.has(at));
  const fields = kept.map((at) => shape.fields[at]);
  const narrow = coreOf(createEncoder(name, { kind: 'struct', fields }));
  for await (const batch of readColumns(parts, narrow, { ...options, unused: undefined })) {
    const { length, child } = withLayout(columnsOf(batch), 'struct');
    const columnAt = (at: number): Column =>
      wanted.has(at) ? child(kept.indexOf(at)) : { layout: 'null', length };
    yield createBatch(schema, structColumn(length, columnAt));
  }
}
