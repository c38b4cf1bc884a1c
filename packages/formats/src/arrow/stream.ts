import { dataSize } from './body.js';
import { badArrow } from './errors.js';
import { FlatBuffer } from './flatbuffer.js';
import { isSchemaMessage, readHeader, type Header } from './message.js';

/** Small enough for readers to stream, and to keep each column far below Arrow's 2 GiB. */
export const ROWS_PER_BATCH = 65_536;

export const FILE_MAGIC = 'ARROW1';
export const FOOTER = { batches: 3 };
const CONTINUATION = -1;
const HEAD_SIZE = 64;

/** A batch's two tables and their vtables take at least this many bytes. */
const SHORTEST_MESSAGE = 36;

/** How much is read in search of a footer: enough for ten million batches. */
const MAX_FOOTER = 2 ** 28;

/**
 * Null columns, empty structs and runs take no bytes a row, so a wrong length there could ask for
 * any amount of memory. This many such values are allowed, beyond one for each bit of data and an
 * ordinary batch's worth for each message.
 */
const MAX_UNBACKED_SLOTS = 2 ** 22;

/** Bytes that the walk needs, and is to be sent. */
export interface Range {
  readonly start: number;
  readonly end: number;
}

/** A schema's bytes are its whole message, once that is safe for flechette. A batch's are its body. */
export interface IpcMessage {
  readonly header: Header;
  readonly bytes: Uint8Array;
}

type Walk<Result> = Generator<Range, Result, Uint8Array>;

/** Whether some bytes begin an IPC file or stream. It looks at the first 64. */
export function isArrow(head: Uint8Array): boolean {
  if (hasText(head, 0, `${FILE_MAGIC}\0\0`) || int32At(head, 0) === CONTINUATION) return true;
  // Before Arrow 0.15 a message began with its length alone, so the message itself has to tell.
  const length = int32At(head, 0);
  return length > 0 && length % 4 === 0 && isSchemaMessage(head.subarray(4, HEAD_SIZE));
}

/**
 * Gives the messages of a stream or a file of `size` bytes, the schema first, and makes sure that
 * it is whole. It asks for its bytes, so that they can come from memory, a disk or a pipe. Where
 * `size` is `Infinity`, no range starts before the last one, and fewer bytes mean the end.
 */
export function* walkIpc(size: number): Generator<Range | IpcMessage, undefined, Uint8Array> {
  const head = yield { start: 0, end: Math.min(size, HEAD_SIZE + 8) };
  if (hasText(head, 0, 'PAR1')) throw badArrow('this is a Parquet file');
  if (hasText(head, 0, 'FEA1')) throw badArrow('this is Feather version 1; save it as version 2');
  const isFile = hasText(head, 0, FILE_MAGIC);
  let footer = isFile && size < Infinity ? yield* footerOf(size) : undefined;
  const end = footer?.start ?? size;

  // Writers pad a file's header to their alignment: 8 bytes, or as many as 64.
  let at = isFile ? Math.min(8, head.length) : 0;
  while (isFile && at + 8 < Math.min(end, head.length + 1) && int32At(head, at) === 0) at += 8;
  const schema = yield* firstMessage({ start: at, end });
  yield schema;
  at += schema.bytes.length;

  let [batchCount, unbacked] = [0, 0];
  let isEndSuspect = false;
  // A file's footer shows that it is whole, so it needs no end-of-stream marker.
  while (footer ? at < end : !(isFile && (yield* isFooterAt(at)))) {
    const { header, bytes } = yield* messageAt({ start: at, end });
    at += bytes.length;
    if (!header) {
      // Zeros end a stream from before Arrow 0.15. In a later one, a wrong length can lead to some.
      isEndSuspect = !isFile && int32At(bytes, 0) === 0 && int32At(head, 0) === CONTINUATION;
      break;
    }
    if (header.kind === 'schema') throw badArrow('it has a second schema');
    const body = yield* exactly({ start: at, end }, header.bodyLength);
    at += body.length;

    const slots = header.nodes.reduce(
      (most, { length }) => Math.max(most, length),
      header.rowCount,
    );
    unbacked += Math.max(0, slots - ROWS_PER_BATCH - 8 * dataSize({ header, body }));
    if (unbacked > MAX_UNBACKED_SLOTS || slots >= 2 ** 31) {
      throw badArrow(`a batch claims ${slots} values, far more than its bytes hold`, 'limit');
    }
    if (!header.dictionary) batchCount++;
    yield { header, bytes: body };
  }

  const isFooterNext = isFile && !footer;
  let rest = yield { start: at, end: Math.min(end, at + (isFooterNext ? MAX_FOOTER : 2 ** 16)) };
  if (isFooterNext) {
    const tail = rest;
    const walk = footerOf(tail.length, 0);
    let step = walk.next();
    while (!step.done) step = walk.next(tail.subarray(step.value.start, step.value.end));
    footer = step.value;
    rest = tail.subarray(0, footer.start);
  }
  // Padding may follow, or another end-of-stream marker, as in flechette's files.
  if (rest.some((byte) => byte !== 0 && (byte !== 0xff || isEndSuspect))) {
    throw badArrow('more data follows the end of the stream; read each stream on its own');
  }
  if (footer && footer.batchCount !== batchCount) {
    throw badArrow(`its footer lists ${footer.batchCount} batches, but it has ${batchCount}`);
  }
}

/** A file is a stream between a header and a footer, which starts at `first` or later. */
function* footerOf(size: number, first = 8): Walk<{ start: number; batchCount: number }> {
  const end = size - FILE_MAGIC.length - 4;
  const tail = end < first ? undefined : yield { start: end, end: size };
  if (!tail || !hasText(tail, 4, FILE_MAGIC))
    throw badArrow('the file is cut short: it has no footer', 'truncated');
  const start = end - int32At(tail, 0);
  if (start < first || start > end) throw badArrow("its footer's length is wrong");
  const footer = new FlatBuffer(yield { start, end }).root;
  return { start, batchCount: footer.vector(FOOTER.batches, 24).count };
}

/** A footer begins with the offset of its table, which is less than the length of any message. */
function* isFooterAt(start: number): Walk<boolean> {
  const word = int32At(yield { start, end: start + 4 }, 0);
  return word > 0 && word < SHORTEST_MESSAGE;
}

function* firstMessage({ start, end }: Range): Walk<IpcMessage> {
  const head = yield { start, end: Math.min(end, start + HEAD_SIZE) };
  if (head.length === 0) throw badArrow('it is empty, without even a schema', 'truncated');
  if (head.length >= 8 && !isArrow(head)) throw badArrow('it is no Arrow IPC stream or file');
  const { header, bytes } = yield* messageAt({ start, end });
  if (header?.kind !== 'schema' || header.bodyLength !== 0)
    throw badArrow('it does not begin with a schema');
  return { header, bytes };
}

/** The first message of `rest`, up to its body. The end-of-stream marker has no header. */
function* messageAt(rest: Range): Walk<{ header?: Header; bytes: Uint8Array }> {
  const word = yield { start: rest.start, end: Math.min(rest.end, rest.start + 4) };
  if (word.length === 0) {
    const remedy = 'if it is whole, its writer was never closed';
    throw badArrow(`the stream stops without its end-of-stream marker; ${remedy}`, 'truncated');
  }
  const prefix = yield* exactly(rest, int32At(word, 0) === CONTINUATION ? 8 : 4);
  const length = int32At(prefix, prefix.length - 4);
  if (length === 0) return { bytes: prefix };
  if (length < 0) throw badArrow('a message has a negative length');
  const bytes = yield* exactly(rest, prefix.length + length);
  return { header: readHeader(bytes.subarray(prefix.length)), bytes };
}

/** The first `size` bytes of `rest`. */
function* exactly({ start, end }: Range, size: number): Walk<Uint8Array> {
  const needed = start + size;
  const bytes = needed <= end ? yield { start, end: needed } : undefined;
  if (bytes?.length === size) return bytes;
  const found = bytes ? start + bytes.length : end;
  throw badArrow(`it is cut short: ${found} bytes where ${needed} are needed`, 'truncated');
}

function int32At(bytes: Uint8Array, at: number): number {
  return bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
}

function hasText(bytes: Uint8Array, at: number, text: string): boolean {
  return String.fromCharCode(...bytes.subarray(at, at + text.length)) === text;
}
