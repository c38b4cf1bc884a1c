import { columnsOf, coreOf, type Encoder, type Uninferred } from '#encoder';
import type { StructType } from '#schema';
import { IpcDecoder, messagesOf, addedRows } from './read.js';
import { ROWS_PER_BATCH } from './stream.js';
import { writeIpc } from './write.js';

/** Encodes values as an Arrow IPC stream. */
export function toArrow<T>(values: readonly Uninferred<T>[], encoder: Encoder<T>): Uint8Array {
  const core = coreOf(encoder);
  const batches = [];
  let start = 0;
  do {
    batches.push(columnsOf(core.toColumns(values, start, start + ROWS_PER_BATCH)));
    start += ROWS_PER_BATCH;
  } while (start < values.length);
  return writeIpc(core.schema, batches);
}

/** Decodes an Arrow IPC stream or file. Its schema is checked before any row is read. */
export function fromArrow<T>(bytes: Uint8Array | ArrayBuffer, encoder: Encoder<T>): T[] {
  const core = coreOf(encoder);
  const messages = [...messagesOf(bytes)];
  const decoder = decoderOf(bytes);
  const batches = messages.flatMap((message) => decoder.decode(message) ?? []);
  const bound = core.bind(decoder.schema);
  const values: T[] = [];
  for (const batch of batches) bound.readInto(values, batch);
  return values;
}

/** The schema of an Arrow IPC stream or file, in Spark's types. */
export function arrowSchema(bytes: Uint8Array | ArrayBuffer): StructType {
  return decoderOf(bytes).schema;
}

function decoderOf(bytes: Uint8Array | ArrayBuffer): IpcDecoder {
  const [schema] = messagesOf(bytes);
  const decoder = new IpcDecoder(schema.bytes);
  if (decoder.index)
    decoder.expectRows(
      [...messagesOf(bytes)].reduce((sum, message) => sum + addedRows(message), 0),
    );
  return decoder;
}
