import { coreOf, rowEncoder } from '#encoder';
import { cannotAppend, concatBytes, encodeLists, otherColumns, textAt } from '#formats';
import type { Piece, TextFile } from '#formats';
import { platform } from '#platform';
import { formatSchema } from '#schema';
import { utf16Of } from '../read/encoding.js';
import { inferSchema, nullable, openDeclared } from '../read/infer.js';
import { fromInput, streamInput } from '../read/input.js';
import type { StoredPart } from '../read/parts.js';
import { readParts } from '../read/read.js';
import { storedBytes } from './bytes.js';
import { batchColumns, newFile, writerSpec, written, type WriteJob } from './output.js';

/** How much of a text's start and end its format is shown. */
const EDGE_SIZE = 4096;

/** The bytes of a file that has the rows of `old`, and then the job's. */
export async function* appended<T>(old: StoredPart, job: WriteJob<T>): AsyncGenerator<Uint8Array> {
  const { format, isGzip } = job.output;
  const found = await fromInput(old, {}, (input) => Promise.resolve(input));
  async function* pieces(): AsyncGenerator<Piece[], void> {
    if (format.append === 'rewrite') return yield* rewritten(old, job);
    if (utf16Of(found.head) || found.format?.append === 'rewrite') throw notUtf8(old.file);
    const file: TextFile = { path: old.file, read: (use) => fromInput(old, {}, use) };
    const resume = await format.append(file, writerSpec(job.output, job.core, 'file'));
    const edges = { head: '', tail: '' };
    yield* streamInput(old, {}, (input) => copyText(old.file, input.bytes(), edges));
    if (edges.head === '') return yield* newFile(job, 'file');
    const { tail, writer } = resume(edges.head, edges.tail);
    yield [tail];
    yield* written(batchColumns(job.batches), writer);
  }
  yield* storedBytes(pieces(), found.format ? found.isGzip : isGzip);
}

/** The old rows are written again, and must not come out under other names or types. */
async function* rewritten<T>(old: StoredPart, job: WriteJob<T>): AsyncGenerator<Piece[], void> {
  const { schema } = job.core;
  const oldSchema = await inferSchema([old], {});
  const [found, wanted] = [oldSchema, schema].map(({ fields }) => {
    const ddl = formatSchema({ kind: 'struct', fields: fields.map(nullable) }, 'ddl');
    return ddl.replaceAll(' NOT NULL', '');
  });
  if (oldSchema.fields.length > 0 && found !== wanted) throw otherColumns(old.file, found, wanted);
  const lost = await fromInput(old, {}, async (input) =>
    (await openDeclared(input, {}))?.lostInRewrite?.(),
  );
  if (lost !== undefined) {
    const message = `it would be written again without ${lost}; write the new rows to another file`;
    throw cannotAppend(old.file, 'unsupported_type', message);
  }

  // As cells, which unlike a `Date` keep all that a column holds.
  const core = coreOf(rowEncoder(schema));
  async function* all(): WriteJob<T>['batches'] {
    yield* encodeLists(readParts([old], core, { format: job.output.format.name }), core);
    yield* job.batches;
  }
  yield* newFile({ ...job, batches: all() }, 'file');
}

/** Gives all of a text but its tail, which its format may change. The head has no leading space. */
async function* copyText(
  file: string,
  chunks: AsyncIterable<Uint8Array>,
  edges: { head: string; tail: string },
): AsyncGenerator<Piece[], void> {
  let held: Uint8Array = new Uint8Array(0);
  for await (const chunk of chunks) {
    held = concatBytes([held, chunk]);
    edges.head ||= textAt(held, 0, held.length).trimStart().slice(0, EDGE_SIZE);
    // The tail has the last two characters that are no white space, such as an empty array's.
    const last = held.findLastIndex(isVisible);
    let cut = Math.max(0, held.subarray(0, Math.max(last, 0)).findLastIndex(isVisible) - EDGE_SIZE);
    while (cut > 0 && held[cut] >> 6 === 2) cut--;
    if (!platform.isUtf8(held.subarray(0, cut))) throw notUtf8(file);
    yield [held.subarray(0, cut)];
    held = held.subarray(cut);
  }
  if (!platform.isUtf8(held)) throw notUtf8(file);
  edges.tail = textAt(held, 0, held.length);
}

function isVisible(byte: number): boolean {
  return byte > 0x20;
}

function notUtf8(file: string): Error {
  return cannotAppend(file, 'malformed', 'it is not text in UTF-8; convert it first');
}
